#pragma once

#include "core/plan/read_plan.h"

namespace takt {

/// Takes a plan that keeps the sequences of `published`, with the `fresh` operations fitted in. Where a delay has
/// spread and costs more than a little, it looks for detours that confine it, with a bounded amount of work, and takes
/// those that gain more than their disturbance costs. The frozen work stays as it is. The same input gives the same
/// plan.
Plan mend(TimedPlan& timed, const PlanAndTimes& published, const OperationFlags& fresh, Plan plan);

}  // namespace takt
