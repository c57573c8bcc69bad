#pragma once

#include "core/plan/read_plan.h"
#include "core/repair/dead_ends.h"
#include "core/repair/mend.h"

namespace takt {

struct RepairedPlan {
    Plan plan;
    /// A plan from scratch would leave at least so many orders unplanned.
    std::int32_t least_unplanned = 0;
};

/// The published plan, made to fit the problem with as little change as it takes to keep its cost.
RepairedPlan repair_plan(TimedPlan& timed, PlanAndTimes published, DeadEnds& dead_ends,
                         const InterimListener& on_interim = {});
Plan repair_plan(TimedPlan& timed, PlanAndTimes published);

/// Orders give way one at a time, so an early one may fit after all once the later ones have gone.
Plan reconsider_unplanned(TimedPlan& timed, Plan plan);

/// Dispatches all but the frozen work of `published` afresh, if more orders are then planned than in `plan`.
Plan plan_more_behind_frozen(TimedPlan& timed, const PlanAndTimes& published, Plan plan,
                             const Exclusions& excluded = {});

}  // namespace takt
