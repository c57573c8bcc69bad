#include "core/check/load.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "core/check/audit.h"

namespace takt::checking {
namespace {

struct LoadEdge {
    Time time = 0;
    std::uint32_t load = 0;
    /// 1 where the load begins, -1 where it ends.
    std::int32_t sign = 0;
};

// A radix sort, because comparing would be the largest single cost of a check.
void sort_by_time(std::vector<LoadEdge>& edges) {
    constexpr int kDigitBits = 11;
    constexpr Time kDigitMask = (1 << kDigitBits) - 1;
    const auto [first, last] = std::ranges::minmax(edges, {}, &LoadEdge::time);
    const Time origin = first.time;
    std::vector<LoadEdge> sorted(edges.size());
    for (int shift = 0; (last.time - origin) >> shift > 0; shift += kDigitBits) {
        const auto digit = [&](const LoadEdge& edge) { return ((edge.time - origin) >> shift) & kDigitMask; };
        std::array<std::uint32_t, kDigitMask + 1> places{};
        for (const LoadEdge& edge : edges) ++places[digit(edge)];
        std::exclusive_scan(places.begin(), places.end(), places.begin(), std::uint32_t{0});
        for (const LoadEdge& edge : edges) sorted[places[digit(edge)]++] = edge;
        edges.swap(sorted);
    }
}

const v1::Order* last_movable_at(const std::vector<Load>& loads, Time time) {
    const Load* last = nullptr;
    for (const Load& load : loads) {
        if (load.movable == nullptr || load.amount <= 0 || time < load.span.start || time >= load.span.end) continue;
        if (last == nullptr || load.span.start >= last->span.start) last = &load;
    }
    return last != nullptr ? last->movable : nullptr;
}

}  // namespace

std::optional<Overload> first_overload(const std::vector<Load>& loads, double capacity) {
    std::vector<LoadEdge> edges;
    edges.reserve(2 * loads.size());
    for (std::uint32_t index = 0; index < loads.size(); ++index) {
        const Load& load = loads[index];
        if (load.span.start >= load.span.end || load.amount <= 0) continue;
        edges.push_back({load.span.start, index, 1});
        edges.push_back({load.span.end, index, -1});
    }
    if (edges.empty()) return std::nullopt;
    sort_by_time(edges);
    double level = 0;
    int movable = 0;
    for (auto edge = edges.begin(); edge != edges.end();) {
        const Time time = edge->time;
        for (; edge != edges.end() && edge->time == time; ++edge) {
            level += edge->sign * loads[edge->load].amount;
            if (loads[edge->load].movable != nullptr) movable += edge->sign;
        }
        if (movable > 0 && level > capacity + kTolerance) return Overload{time, level, last_movable_at(loads, time)};
    }
    return std::nullopt;
}

}  // namespace takt::checking
