#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "core/search/frame/budget.h"
#include "core/search/frame/threads.h"

namespace takt {

/// One thread's account with a budget.
class Meter {
public:
    explicit Meter(const Budget& budget) : budget_(budget) {
        if (budget.time_used) time_at_start_ = std::min(budget.time_used(), 1.0);
        read_budget();
    }

    /// Cheap enough for inner loops: it looks at the clock only now and then.
    void spend(std::uint64_t work) {
        spent_ += work;
        if (spent_ >= next_reading_) read_budget();
    }

    /// From 0, when the meter was made, to 1, when the budget is gone.
    [[nodiscard]] double progress() const { return progress_; }
    [[nodiscard]] bool is_spent() const { return progress_ >= 1; }
    [[nodiscard]] std::uint64_t spent() const { return spent_; }
    /// What will have been spent by the end, at the pace so far.
    [[nodiscard]] double projected_work() const { return static_cast<double>(spent_) / std::max(progress_, 1e-9); }

private:
    void read_budget() {
        constexpr std::uint64_t kWorkBetweenReadings = 4096;
        next_reading_ = spent_ + kWorkBetweenReadings;
        progress_ = budget_.work > 0 ? static_cast<double>(spent_) / static_cast<double>(budget_.work) : 0;
        if (budget_.stop.stop_requested() || has_another_thread_failed() || time_at_start_ >= 1 ||
            (budget_.work == 0 && !budget_.time_used)) {
            progress_ = 1;
        } else if (budget_.time_used) {
            progress_ = std::max(progress_, (budget_.time_used() - time_at_start_) / (1 - time_at_start_));
        }
    }

    const Budget& budget_;
    double time_at_start_ = 0;
    double progress_ = 0;
    std::uint64_t spent_ = 0;
    std::uint64_t next_reading_ = 0;
};

/// A budget that ends when this share of what is left of `budget` has gone.
inline Budget share_of(Budget budget, double share) {
    if (share <= 0) return {};
    if (budget.work > 0) budget.work = std::max<std::uint64_t>(1, static_cast<double>(budget.work) * share);
    if (budget.time_used) {
        const double gone = std::min(budget.time_used(), 1.0);
        budget.time_used = [whole = budget.time_used, end = gone + share * (1 - gone)] { return whole() / end; };
    }
    return budget;
}

/// What is left of `budget` once this share of it has gone. The clock keeps its own count.
inline Budget rest_of(Budget budget, double share_gone) {
    if (share_gone >= 1) return {};
    budget.work = static_cast<std::uint64_t>(std::ceil(static_cast<double>(budget.work) * (1 - share_gone)));
    return budget;
}

}  // namespace takt
