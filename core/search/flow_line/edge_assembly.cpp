#include <numeric>

#include "core/search/flow_line/tour.h"

namespace takt {
namespace {

struct Tour {
    std::vector<std::int32_t> next;
    std::vector<std::int32_t> previous;
    std::int64_t length = 0;

    void link(const TourMap& map, std::int32_t from, std::int32_t to) {
        length += map.distance(from, to) - map.distance(from, next[from]);
        next[from] = to;
        previous[to] = from;
    }
};

class TourPopulation {
public:
    TourPopulation(const TourMap& map, Runner& runner, TimedOrder& best)
        : map_(map), size_(map.size()), runner_(runner), best_(best), loops_(size_), is_used_(size_) {}

    /// Breeds `count` new tours until they stop improving.
    void evolve(std::int32_t count) {
        tours_.clear();
        uses_.assign(std::size_t{1} * size_ * size_, 0);
        entropies_.assign(count + 2, 0);
        for (std::int32_t uses = 1; uses < count + 2; ++uses) entropies_[uses] = -uses * std::log(1.0 * uses / count);
        while (std::ssize(tours_) < count && goes_on()) add_tour();
        constexpr std::int32_t kPatience = 8;
        for (std::int32_t idle = 0; idle < kPatience && goes_on(); ++idle) {
            runner_.random.shuffle(tours_);
            for (std::int32_t at = 0; at < count && goes_on(); ++at) {
                if (cross(tours_[at], tours_[(at + 1) % count])) idle = 0;
            }
        }
    }

private:
    [[nodiscard]] bool goes_on() const { return runner_.goes_on(best_.makespan); }

    /// From a walk that goes to one of the nearest free cities.
    void add_tour() {
        std::vector<std::int32_t> cities(size_);
        std::iota(cities.begin(), cities.end(), 0);
        runner_.random.shuffle(cities);
        std::vector<std::int32_t>& places = loops_;
        for (std::int32_t place = 0; place < size_; ++place) places[cities[place]] = place;
        for (std::int32_t place = 1; place < size_; ++place) {
            for (const std::int32_t near : map_.nearest(cities[place - 1])) {
                if (places[near] < place || runner_.random.chance(0.2)) continue;
                std::swap(cities[place], cities[places[near]]);
                std::swap(places[near], places[cities[places[near]]]);
                break;
            }
        }
        shorten_tour(map_, cities, runner_.meter);
        Tour& tour = tours_.emplace_back(Tour{cities, cities});
        for (std::int32_t from = cities.back(); const std::int32_t to : cities) {
            tour.next[from] = to;
            tour.previous[to] = from;
            tour.length += map_.distance(from, to);
            from = to;
        }
        count_edges(tour, 1);
        record(tour);
    }

    void count_edges(const Tour& tour, int sign) {
        for (std::int32_t city = 0; city < size_; ++city) uses_[city * size_ + tour.next[city]] += sign;
    }

    void record(const Tour& tour) {
        if (map_.base() + tour.length >= best_.makespan) return;
        best_.makespan = static_cast<std::int32_t>(map_.base() + tour.length);
        best_.jobs.clear();
        for (std::int32_t city = tour.next.back(); city != size_ - 1; city = tour.next[city])
            best_.jobs.push_back(city);
        runner_.report(best_.makespan);
    }

    /// Each child takes from `donor` the edges of one cycle that alternates between the parents. The child that gains
    /// most for the diversity it costs replaces `tour`.
    bool cross(Tour& tour, const Tour& donor) {
        constexpr std::int32_t kMostChildren = 20;
        std::ranges::fill(is_used_, 0);
        double best_merit = 0;
        const std::int32_t offset = runner_.random.below(size_);
        for (std::int32_t step = 0, children = 0; step < size_ && children < kMostChildren; ++step) {
            const std::int32_t first = offset + step - (offset + step < size_ ? 0 : size_);
            if (is_used_[first] != 0 || tour.next[first] == donor.next[first]) continue;
            ++children;
            child_ = tour;
            for (std::int32_t city = first; is_used_[city] == 0; city = tour.previous[donor.next[city]]) {
                is_used_[city] = 1;
                child_.link(map_, city, donor.next[city]);
            }
            join_loops();
            if (const double merit = merit_over(tour); merit > best_merit) {
                best_merit = merit;
                std::swap(child_, best_child_);
            }
        }
        runner_.meter.spend(size_ / 16 + 4);
        if (best_merit == 0) return false;
        count_edges(tour, -1);
        std::swap(tour, best_child_);
        count_edges(tour, 1);
        record(tour);
        return true;
    }

    [[nodiscard]] double merit_over(const Tour& parent) const {
        if (child_.length >= parent.length) return 0;
        double lost = 0;
        for (std::int32_t city = 0; city < size_; ++city) {
            if (child_.next[city] == parent.next[city]) continue;
            const std::int32_t dropped = uses_[city * size_ + parent.next[city]];
            const std::int32_t added = uses_[city * size_ + child_.next[city]];
            lost += entropies_[dropped] - entropies_[dropped - 1] + entropies_[added] - entropies_[added + 1];
        }
        return static_cast<double>(parent.length - child_.length) / std::max(lost, 1e-6);
    }

    /// Joins the child's smallest loop to another until one is left.
    void join_loops() {
        std::ranges::fill(loops_, -1);
        sizes_.clear();
        for (std::int32_t first = 0; first < size_; ++first) {
            if (loops_[first] < 0) sizes_.emplace_back(label_loop(first, first), first);
        }
        while (sizes_.size() > 1) {
            std::iter_swap(std::ranges::min_element(sizes_), sizes_.end() - 1);
            const auto [count, loop] = sizes_.back();
            sizes_.pop_back();
            const auto [inside, outside] = cheapest_join(loop);
            std::ranges::find(sizes_, loops_[outside], &std::pair<std::int32_t, std::int32_t>::second)->first += count;
            label_loop(loop, loops_[outside]);
            const std::int32_t after = child_.next[inside];
            child_.link(map_, child_.previous[outside], after);
            child_.link(map_, inside, outside);
            runner_.meter.spend(count);
        }
        runner_.meter.spend(size_ / 8 + 4);
    }

    std::int32_t label_loop(std::int32_t first, std::int32_t label) {
        std::int32_t count = 0;
        for (std::int32_t city = first; loops_[city] != label; city = child_.next[city], ++count) loops_[city] = label;
        return count;
    }

    /// A city of the loop, and the one outside it that is to follow it.
    [[nodiscard]] std::pair<std::int32_t, std::int32_t> cheapest_join(std::int32_t loop) const {
        std::int32_t least = INT32_MAX;
        std::pair<std::int32_t, std::int32_t> join;
        const auto consider = [&](std::int32_t inside, std::int32_t outside) {
            if (loops_[outside] == loop) return;
            const std::int32_t after = child_.next[inside];
            const std::int32_t before = child_.previous[outside];
            const std::int32_t cost = map_.distance(inside, outside) + map_.distance(before, after) -
                                      map_.distance(inside, after) - map_.distance(before, outside);
            if (cost < least) std::tie(least, join) = std::pair(cost, std::pair(inside, outside));
        };
        std::int32_t city = loop;
        do {
            for (const std::int32_t near : map_.nearest(city)) consider(city, near);
            city = child_.next[city];
        } while (city != loop);
        if (least < INT32_MAX) return join;
        for (std::int32_t outside = 0; outside < size_; ++outside) consider(loop, outside);
        return join;
    }

    const TourMap& map_;
    std::int32_t size_;
    Runner& runner_;
    TimedOrder& best_;
    std::vector<Tour> tours_;
    /// How many tours have each edge, and what an edge with so many adds to the population's entropy.
    std::vector<std::int16_t> uses_;
    std::vector<double> entropies_;
    Tour child_;
    Tour best_child_;
    /// Each city's loop, named after one of its cities, and the loops' sizes and names.
    std::vector<std::int32_t> loops_;
    std::vector<std::pair<std::int32_t, std::int32_t>> sizes_;
    std::vector<std::uint8_t> is_used_;
};

}  // namespace

void evolve_tours(const TourMap& map, Runner& runner, TimedOrder& best) {
    constexpr double kMostTours = 1000;
    TourPopulation population(map, runner, best);
    for (double count = 10; runner.goes_on(best.makespan);) {
        const double began = runner.meter.progress();
        population.evolve(static_cast<std::int32_t>(count));
        // A larger population also needs more generations, and is of no use unless it converges.
        const double room = (1 - runner.meter.progress()) / std::max(runner.meter.progress() - began, 1e-9);
        count = std::clamp(count * std::min(std::pow(room, 0.7), room > 30 ? 3.0 : 10.0), 10.0, kMostTours);
    }
}

}  // namespace takt
