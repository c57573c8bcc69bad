#pragma once

#include <optional>

#include "core/search/frame/open_work.h"

namespace takt {

/// No sum of a makespan search's times may pass this, so that a few of them can be added up in 32 bits.
constexpr Seconds kLongestSearchTime = 1 << 28;

/// From working seconds since now to the clock's, on a plant without Feature::kCalendars.
Seconds clock_seconds(const OpenWork& open_work, Seconds elapsed);

/// An objective in which the order of the open work can change the makespan alone.
class MakespanGoal {
public:
    /// Nothing if another term can change.
    static std::optional<MakespanGoal> of(const OpenWork& open_work);

    /// Of a plan whose open work ends after this many working seconds.
    [[nodiscard]] double objective(Seconds elapsed) const;

private:
    explicit MakespanGoal(const OpenWork& open_work);

    const OpenWork& open_work_;
    double other_terms_ = 0;
    Seconds history_end_ = 0;
};

/// When the work in the timed plan ends, in seconds from now.
Seconds makespan_so_far(const TimedPlan& timed);

}  // namespace takt
