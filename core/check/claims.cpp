#include "core/check/claims.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "core/check/audit.h"

namespace takt::checking {
namespace {

struct ClaimEdge {
    Time time = 0;
    std::uint32_t claim = 0;
    /// 1 where the claim begins, -1 where it ends.
    std::int32_t sign = 0;
};

// A radix sort, because comparing would be the largest single cost of a check.
void sort_by_time(std::vector<ClaimEdge>& edges) {
    constexpr int kDigitBits = 11;
    constexpr Time kDigitMask = (1 << kDigitBits) - 1;
    const auto [first, last] = std::ranges::minmax(edges, {}, &ClaimEdge::time);
    const Time origin = first.time;
    std::vector<ClaimEdge> sorted(edges.size());
    for (int shift = 0; (last.time - origin) >> shift > 0; shift += kDigitBits) {
        const auto digit = [&](const ClaimEdge& edge) { return ((edge.time - origin) >> shift) & kDigitMask; };
        std::array<std::uint32_t, kDigitMask + 1> places{};
        for (const ClaimEdge& edge : edges) ++places[digit(edge)];
        std::exclusive_scan(places.begin(), places.end(), places.begin(), std::uint32_t{0});
        for (const ClaimEdge& edge : edges) sorted[places[digit(edge)]++] = edge;
        edges.swap(sorted);
    }
}

const v1::Order* last_movable_at(const std::vector<Claim>& claims, Time time) {
    const Claim* last = nullptr;
    for (const Claim& claim : claims) {
        if (claim.movable == nullptr || claim.amount <= 0 || time < claim.span.start || time >= claim.span.end)
            continue;
        if (last == nullptr || claim.span.start >= last->span.start) last = &claim;
    }
    return last != nullptr ? last->movable : nullptr;
}

}  // namespace

std::optional<Overload> first_overload(const std::vector<Claim>& claims, double capacity) {
    std::vector<ClaimEdge> edges;
    edges.reserve(2 * claims.size());
    for (std::uint32_t index = 0; index < claims.size(); ++index) {
        const Claim& claim = claims[index];
        if (claim.span.start >= claim.span.end || claim.amount <= 0) continue;
        edges.push_back({claim.span.start, index, 1});
        edges.push_back({claim.span.end, index, -1});
    }
    if (edges.empty()) return std::nullopt;
    sort_by_time(edges);
    double level = 0;
    int movable = 0;
    for (auto edge = edges.begin(); edge != edges.end();) {
        const Time time = edge->time;
        for (; edge != edges.end() && edge->time == time; ++edge) {
            level += edge->sign * claims[edge->claim].amount;
            if (claims[edge->claim].movable != nullptr) movable += edge->sign;
        }
        if (movable > 0 && level > capacity + kTolerance) return Overload{time, level, last_movable_at(claims, time)};
    }
    return std::nullopt;
}

}  // namespace takt::checking
