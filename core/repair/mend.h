#pragma once

#include <functional>

#include "core/plan/read_plan.h"

namespace takt {

/// Hears the best plan so far, once, if mending a large plan is going to take longer. It may use the timed plan.
using InterimListener = std::function<void(const Plan&)>;

/// Takes a plan that keeps the sequences of `published`, with the `fresh` operations fitted in. Where a delay has
/// spread and costs more than a little, it looks for detours that confine it, with a bounded amount of work, and takes
/// those that gain more than their disturbance costs. The frozen work stays as it is. The same input gives the same
/// plan.
Plan mend(TimedPlan& timed, const PlanAndTimes& published, const OperationFlags& fresh, Plan plan,
          const InterimListener& on_interim);

}  // namespace takt
