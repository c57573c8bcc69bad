#pragma once

#include <functional>
#include <vector>

#include "core/search/frame/meter.h"
#include "core/search/frame/random.h"

namespace takt {

/// What one thread of a makespan search carries from phase to phase.
struct Runner {
    Meter meter;
    Random random;
    unsigned thread = 0;
    /// No makespan is shorter.
    std::int32_t bound = 0;
    /// Hears of each makespan that is this thread's best.
    std::function<void(std::int32_t)> report;

    /// True until the meter's progress reaches `until`, or `best` the bound.
    [[nodiscard]] bool goes_on(std::int32_t best, double until = 1) const {
        return best > bound && meter.progress() < until;
    }
};

/// One for each thread of the budget, each on cache lines of its own.
class Runners {
public:
    Runners(const Budget& budget, std::int32_t bound, const std::function<void(std::int32_t)>& report) {
        for (unsigned thread = 0; thread < std::max(1U, budget.threads); ++thread) {
            seats_.push_back({{Meter(budget), Random(budget.seed * 1000 + thread), thread, bound, report}});
        }
    }

    /// Lets each thread improve its own copy of `best`, and keeps the one with the least `makespan`. Threads meet only
    /// here, so a work budget repeats its result.
    template <typename Solution, typename Improve>
    void improve(Solution& best, const Improve& improve) {
        if (best.makespan <= bound()) return;
        std::vector<Solution> results(seats_.size(), best);
        on_threads(seats_.size(), [&](unsigned thread) { improve(seats_[thread].runner, results[thread]); });
        for (Solution& result : results) {
            if (result.makespan < best.makespan) best = std::move(result);
        }
    }

    [[nodiscard]] Runner& first() { return seats_[0].runner; }

    /// The highest that a thread has proven.
    [[nodiscard]] std::int32_t bound() const {
        std::int32_t highest = 0;
        for (const Seat& seat : seats_) highest = std::max(highest, seat.runner.bound);
        return highest;
    }

private:
    struct alignas(64) Seat {
        Runner runner;
    };

    std::vector<Seat> seats_;
};

}  // namespace takt
