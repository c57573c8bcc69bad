#pragma once

#include <vector>

#include "core/plan/timed_plan.h"

namespace takt {

/// Puts changed lists in a timed plan, from the first choice that differs. A choice that comes too early waits, unless
/// many do. One without an option gets that which ends it soonest.
class ListTimer {
public:
    explicit ListTimer(TimedPlan& timed) : timed_(timed) {}

    /// False if the list is no plan. Otherwise the timed plan's own list is the one that was timed.
    bool time(const Plan& candidate);

private:
    Outcome place(Choice choice);

    TimedPlan& timed_;
    std::vector<Choice> waiting_;
};

}  // namespace takt
