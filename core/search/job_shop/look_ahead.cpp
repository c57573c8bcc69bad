#include "core/search/job_shop/look_ahead.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace takt::job_shop {
namespace {

/// A free machine takes the job with the most work left, corrected by these.
struct Rule {
    /// Against long operations.
    float haste = 1;
    /// For a job whose next machine has less than `reserve` mean operations to go on with, the more so the nearer that
    /// machine is to bounding the makespan.
    float feeding = 0.5;
    float reserve = 3;
    float focus = 2;
};

/// The shop at some moment of a pass.
struct Floor {
    struct Waiting {
        std::int32_t operation = 0;
        std::int32_t ready = 0;
    };
    struct Station {
        std::int32_t free = 0;
        std::int32_t row = 0;
        /// The work that is still to come here, and the part of it that is in the queue.
        std::int32_t left = 0;
        std::int32_t queued = 0;
        std::vector<Waiting> queue;
    };

    std::vector<Station> stations;
    std::int32_t makespan = 0;
};

class LookAhead {
public:
    LookAhead(const Shop& shop, const ShopSolution& start, Meter& meter, Random& random)
        : shop_(shop), meter_(meter), random_(random), steps_(shop.size()), best_(start) {
        for (const auto [ready, row] : shop.machines) empty_.stations.push_back({ready, row});
        for (std::int32_t at = shop.size() - 1; at >= 0; --at) {
            const ShopOperation& operation = shop.operations[at];
            const ShopOption& option = shop.options[start.options[at]];
            const bool is_last = at + 1 == shop.job_starts[operation.job + 1];
            steps_[at] = {option, is_last ? -1 : steps_[at + 1].option.machine};
            if (!is_last)
                steps_[at].tail = shop.operations[at + 1].lag + steps_[at + 1].option.duration + steps_[at + 1].tail;
            empty_.stations[option.machine].left += option.duration;
            mean_work_ += static_cast<float>(option.duration) / static_cast<float>(shop.size());
            if (at == shop.job_starts[operation.job]) enqueue(empty_, at, operation.release);
        }
        best_.makespan = kLongest;
    }

    ShopSolution run(std::int32_t bound) {
        bound_ = std::max(1, bound);
        constexpr double kShareForRules = 0.25;
        Rule best_rule;
        do {
            floor_ = empty_;
            order_.clear();
            advance(floor_, kLongest);
            if (keep_if_best(floor_)) best_rule = rule_;
            rule_ = best_rule;
            for (float* weight : {&rule_.haste, &rule_.feeding, &rule_.reserve, &rule_.focus})
                *weight *= static_cast<float>(std::exp(2.4 * random_.share() - 1.2));
        } while (meter_.progress() < kShareForRules && best_.makespan > bound_);
        // A rule that is far off all the same was tuned to chance, and would mislead the look ahead.
        constexpr double kFarOff = 1.25;
        rule_ = best_.makespan > kFarOff * bound_ ? Rule() : best_rule;
        if (best_.makespan > bound_) pass_looking_ahead();
        return best_;
    }

private:
    struct Step {
        ShopOption option;
        std::int32_t next_machine = -1;
        /// The job's work after it.
        std::int32_t tail = 0;
        /// What the look ahead has added to its priority.
        float favour = 0;
    };

    /// An operation that was passed over, and the priority that it lacked.
    struct Contest {
        std::int32_t loser = 0;
        float margin = 0;
    };

    void enqueue(Floor& floor, std::int32_t operation, std::int32_t ready) const {
        Floor::Station& station = floor.stations[steps_[operation].option.machine];
        station.queue.push_back({operation, ready});
        station.queued += steps_[operation].option.duration;
    }

    bool keep_if_best(const Floor& floor) {
        if (floor.makespan >= best_.makespan || std::ssize(order_) < shop_.size()) return false;
        best_.order = order_;
        best_.makespan = floor.makespan;
        return true;
    }

    void pass_looking_ahead() {
        const auto stride = static_cast<std::int32_t>(1 + 0.5F * mean_work_);
        const auto depth = static_cast<std::int32_t>(1 + 4 * mean_work_);
        Floor settled = empty_;
        order_.clear();
        for (std::int32_t time = 0; std::ssize(order_) < shop_.size() && !meter_.is_spent(); time += stride) {
            const std::size_t settled_count = order_.size();
            const double moments_left = std::max(1.1 * bound_ - time, 2.0 * depth) / stride;
            const double until = meter_.progress() + (1 - meter_.progress()) / moments_left;
            const auto look = [&] {
                floor_ = settled;
                advance(floor_, time + depth);
                order_.resize(settled_count);
                return pressure(floor_, time + depth);
            };
            double least = look();
            std::vector<Contest> contests = contests_;
            while (!contests.empty() && meter_.progress() < until) {
                const Contest contest = random_.pick(contests);
                float& favour = steps_[contest.loser].favour;
                const float before = std::exchange(favour, favour + contest.margin + 1);
                if (const double found = look(); found <= least) {
                    least = found;
                    contests = contests_;
                } else {
                    favour = before;
                }
            }
            advance(settled, time + stride);
        }
        advance(settled, kLongest);
        keep_if_best(settled);
    }

    /// A smoothed maximum of the bounds that the machines and the jobs set on the makespan.
    [[nodiscard]] double pressure(const Floor& floor, std::int32_t time) const {
        const auto weight = [&](std::int32_t end) {
            return std::exp(std::min(60.0F, static_cast<float>(end - bound_) / (1 + 3 * mean_work_)));
        };
        double sum = 0;
        for (const Floor::Station& station : floor.stations) {
            const std::int32_t free = std::max(time, station.free);
            sum += weight(station.left > 0 ? free + station.left : station.free);
            for (const auto [operation, ready] : station.queue)
                sum += weight(std::max(ready, free) + steps_[operation].option.duration + steps_[operation].tail);
        }
        return sum;
    }

    /// Makes every choice that falls before `until`.
    void advance(Floor& floor, std::int32_t until) {
        contests_.clear();
        const auto wake = [&](std::int32_t machine) {
            const Floor::Station& station = floor.stations[machine];
            std::int32_t ready = kLongest;
            for (auto waiting = station.queue.begin(); waiting != station.queue.end() && ready > station.free;
                 ++waiting)
                ready = std::min(ready, waiting->ready);
            if (std::max(ready, station.free) >= until) return;
            moments_.push_back(std::int64_t{std::max(ready, station.free)} << 32 | machine);
            std::ranges::push_heap(moments_, std::greater());
        };
        for (std::int32_t machine = 0; machine < shop_.machine_count(); ++machine) wake(machine);
        meter_.spend(shop_.machine_count() + shop_.job_count() / 4);
        while (!moments_.empty()) {
            std::ranges::pop_heap(moments_, std::greater());
            const auto time = static_cast<std::int32_t>(moments_.back() >> 32);
            const auto machine = static_cast<std::int32_t>(moments_.back() & INT32_MAX);
            moments_.pop_back();
            if (floor.stations[machine].free > time || floor.stations[machine].queue.empty()) continue;
            const std::int32_t next_machine = start_next(floor, floor.stations[machine], time);
            wake(machine);
            if (next_machine >= 0) wake(next_machine);
        }
    }

    /// Gives the machine that the job goes to next, or -1.
    std::int32_t start_next(Floor& floor, Floor::Station& station, std::int32_t time) {
        Floor::Waiting* chosen = nullptr;
        float highest = 0;
        Contest contest;
        std::int32_t rivals = 0;
        for (Floor::Waiting& waiting : station.queue) {
            if (waiting.ready > time) continue;
            Floor::Waiting* loser = &waiting;
            float lower = priority(floor, station, steps_[waiting.operation], time);
            if (chosen == nullptr || lower > highest) {
                std::swap(loser, chosen);
                std::swap(lower, highest);
            }
            if (loser != nullptr && random_.below(++rivals) == 0) contest = {loser->operation, lower};
        }
        meter_.spend(2 + station.queue.size() / 4);
        if (chosen == nullptr) return -1;
        if (rivals > 0) contests_.push_back({contest.loser, highest - contest.margin});
        const auto [operation, ready] = std::exchange(*chosen, station.queue.back());
        station.queue.pop_back();
        const Step& step = steps_[operation];
        station.free =
            std::max(ready, station.free + shop_.setups[station.row + step.option.column]) + step.option.duration;
        station.row = step.option.row;
        station.left -= step.option.duration;
        station.queued -= step.option.duration;
        floor.makespan = std::max(floor.makespan, station.free);
        order_.push_back(operation);
        if (step.next_machine >= 0) {
            const ShopOperation& next = shop_.operations[operation + 1];
            enqueue(floor, operation + 1, std::max(next.release, station.free + next.lag));
        }
        return step.next_machine;
    }

    [[nodiscard]] float priority(const Floor& floor, const Floor::Station& station, const Step& step,
                                 std::int32_t time) const {
        const auto duration = static_cast<float>(step.option.duration);
        const auto setup = static_cast<float>(shop_.setups[station.row + step.option.column]);
        const float own = step.favour + static_cast<float>(step.tail) + duration - rule_.haste * (duration + 8 * setup);
        if (step.next_machine < 0) return own;
        const Floor::Station& next = floor.stations[step.next_machine];
        const float hunger =
            rule_.reserve * mean_work_ - static_cast<float>(std::max(0, next.free - time) + next.queued);
        if (hunger <= 0) return own;
        const float load =
            static_cast<float>(std::max(time, next.free) + next.left) / static_cast<float>(std::max(time, bound_));
        return own + rule_.feeding * hunger * std::pow(std::min(load, 1.3F), rule_.focus);
    }

    const Shop& shop_;
    Meter& meter_;
    Random& random_;
    std::vector<Step> steps_;
    float mean_work_ = 0;
    std::int32_t bound_ = 1;
    Rule rule_;
    Floor empty_;
    Floor floor_;
    /// When each machine next chooses, in the high half, as a heap.
    std::vector<std::int64_t> moments_;
    std::vector<Contest> contests_;
    std::vector<std::int32_t> order_;
    ShopSolution best_;
};

}  // namespace

ShopSolution dispatch_with_look_ahead(const Shop& shop, const ShopSolution& start, std::int32_t bound, Meter& meter,
                                      Random& random) {
    return LookAhead(shop, start, meter, random).run(bound);
}

}  // namespace takt::job_shop
