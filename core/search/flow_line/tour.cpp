#include "core/search/flow_line/tour.h"

#include <numeric>

namespace takt {
namespace {

constexpr std::int32_t kNoRoad = INT32_MAX / 2;
constexpr std::int32_t kNearCities = 12;

/// The Hungarian method by shortest augmenting paths (Kuhn 1955; Jonker and Volgenant 1987). Its dual values are
/// feasible after every row.
struct Assignment {
    explicit Assignment(std::int32_t size) : rows(size), columns(size + 1), owners(size + 1, -1), via(size + 1) {}

    /// Returns the cells looked at.
    std::uint64_t add_row(const TourMap& map, std::int32_t row) {
        const std::int32_t size = map.size();
        std::vector<std::int64_t> slack(size + 1, INT64_MAX);
        std::vector<std::int32_t> open(size);
        std::iota(open.begin(), open.end(), 0);
        std::vector<std::int32_t> reached;
        std::int32_t column = size;
        owners[column] = row;
        slack[column] = 0;
        while (owners[column] >= 0) {
            reached.push_back(column);
            const std::int32_t owner = owners[column];
            const std::int64_t offset = slack[column] - rows[owner];
            auto nearest = open.begin();
            for (auto next = open.begin(); next != open.end(); ++next) {
                const std::int64_t through = offset + map.distance(owner, *next) - columns[*next];
                if (through < slack[*next]) std::tie(slack[*next], via[*next]) = std::pair(through, column);
                if (slack[*next] < slack[*nearest]) nearest = next;
            }
            column = std::exchange(*nearest, open.back());
            open.pop_back();
        }
        for (const std::int32_t passed : reached) {
            rows[owners[passed]] += slack[column] - slack[passed];
            columns[passed] -= slack[column] - slack[passed];
        }
        for (; column != size; column = via[column]) owners[column] = owners[via[column]];
        return reached.size() * size;
    }

    std::vector<std::int64_t> rows;
    std::vector<std::int64_t> columns;
    std::vector<std::int32_t> owners;
    std::vector<std::int32_t> via;
};

/// Makes the first gainful swap that gives `city` a nearer successor. Returns the three cities that then have new ones.
std::array<std::int32_t, 3> swap_stretches(const TourMap& map, std::vector<std::int32_t>& cities,
                                           std::vector<std::int32_t>& places, std::int32_t city) {
    const std::int32_t size = map.size();
    const auto ahead = [&](std::int32_t other) { return (places[other] - places[city] + size - 1) % size; };
    const auto before = [&](std::int32_t other) { return cities[(places[other] + size - 1) % size]; };
    const std::int32_t first = cities[(places[city] + 1) % size];
    for (const std::int32_t second : map.nearest(city)) {
        const std::int32_t gain = map.distance(city, first) - map.distance(city, second);
        if (gain <= 0) break;
        const std::int32_t first_end = before(second);
        for (const std::int32_t third : map.nearest(first_end)) {
            const std::int32_t more = gain + map.distance(first_end, second) - map.distance(first_end, third);
            if (more <= 0) break;
            const std::int32_t second_end = before(third);
            if (ahead(third) <= ahead(second)) continue;
            if (more + map.distance(second_end, third) <= map.distance(second_end, first)) continue;
            std::array cuts{places[first], places[second], places[third]};
            std::ranges::sort(cuts);
            std::rotate(cities.begin() + cuts[0], cities.begin() + cuts[1], cities.begin() + cuts[2]);
            for (std::int32_t place = cuts[0]; place < cuts[2]; ++place) places[cities[place]] = place;
            return {city, first_end, second_end};
        }
    }
    return {-1, -1, -1};
}

}  // namespace

TourMap::TourMap(const FlowLine& line, Meter& meter)
    : size_(line.jobs + 1),
      neighbours_(std::min(kNearCities, line.jobs)),
      distances_(std::size_t{1} * size_ * size_, kNoRoad) {
    for (std::int32_t from = 0; from < size_; ++from) {
        for (std::int32_t to = 0; to < size_; ++to) {
            if (to != from) distances_[from * size_ + to] = line.delay(from, to);
        }
    }
    reduce(meter);
    std::vector<std::int32_t> others(size_);
    std::iota(others.begin(), others.end(), 0);
    for (std::int32_t from = 0; from < size_; ++from) {
        std::ranges::partial_sort(others, others.begin() + neighbours_, {},
                                  [&](std::int32_t to) { return std::pair(distance(from, to), to); });
        nearest_.insert(nearest_.end(), others.begin(), others.begin() + neighbours_);
    }
}

void TourMap::reduce(Meter& meter) {
    Assignment assignment(size_);
    for (std::int32_t row = 0; row < size_ && meter.progress() < 0.3; ++row) {
        meter.spend(assignment.add_row(*this, row) / 16);
    }
    std::int64_t base = 0;
    for (std::int32_t from = 0; from < size_; ++from) {
        base += assignment.rows[from] + assignment.columns[from];
        for (std::int32_t to = 0; to < size_; ++to) {
            if (to != from) distances_[from * size_ + to] -= assignment.rows[from] + assignment.columns[to];
        }
    }
    base_ = static_cast<std::int32_t>(base);
}

void shorten_tour(const TourMap& map, std::vector<std::int32_t>& cities, Meter& meter) {
    std::vector<std::int32_t> places(map.size());
    for (std::int32_t place = 0; place < map.size(); ++place) places[cities[place]] = place;
    std::vector<std::int32_t> waiting = cities;
    while (!waiting.empty() && !meter.is_spent()) {
        const auto changed = swap_stretches(map, cities, places, waiting.back());
        waiting.pop_back();
        if (changed[0] >= 0) waiting.insert(waiting.end(), changed.begin(), changed.end());
        meter.spend(changed[0] >= 0 ? 8 + map.size() / 32 : 8);
    }
}

}  // namespace takt
