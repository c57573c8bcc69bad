#pragma once

#include "core/construct/dispatch.h"
#include "core/construct/selection.h"
#include "core/plan/timed_plan.h"

/// From intentions to a plan that the timed plan accepts. Both functions always succeed: an order that cannot be placed
/// by any of its routes becomes unplanned, with the cause. They start from a draft whose orders select_orders has seen,
/// and use the timed plan as their workbench.
namespace takt {

/// Follows the draft's list as closely as the rules allow. A choice with no option gets the best machine, and
/// operations that the list lacks come last. The lots of `fresh` orders are placed whole, and give way first in a
/// conflict.
Plan time_plan(TimedPlan& timed, Plan draft, const OrderFlags& fresh);

/// Places the draft's choices, and then all other work by the rule.
Plan dispatch(TimedPlan& timed, Plan draft, DispatchRule rule);

}  // namespace takt
