#pragma once

#include "core/plan/timed_plan.h"

namespace takt {

/// The procedure of Egli and Rippin (1986), as Medeiros (1995, section 3.4) describes it. Whole batches are put in an
/// order, each as early as it can be. From the last to the first, each then moves as late as stocks and dates allow,
/// clear of closures, machines and utility limits. Other orders are tried within a fixed amount of work, and the best
/// is kept: by the objective if that has `cost` or `earliness`, and else by cost.
/// `start` has its orders selected, and its choices stay first. The same problem always gives the same plan.
Plan plan_latest_start(TimedPlan& timed, const Plan& start);

}  // namespace takt
