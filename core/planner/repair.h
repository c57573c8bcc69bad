#pragma once

#include "core/plan/read_plan.h"
#include "core/plan/timed_plan.h"

namespace takt {

/// The published plan, made to fit the timed plan's problem with as little change as it takes.
Plan repair_plan(TimedPlan& timed, PlanAndTimes published);

/// Orders give way one at a time, so an early one may fit after all once the later ones have gone.
Plan reconsider_unplanned(TimedPlan& timed, Plan plan);

}  // namespace takt
