#pragma once

#include <memory>

#include "core/plan/timed_plan.h"

namespace takt {

/// The problem of a whole plan without what cannot move a better plan, so that a harmless field does not decide which
/// search runs: limits on waiting and closures that lie far beyond the plan's end, buffers, resources and stocks that
/// would do for all the work at once, and terms that only break ties of the makespan. Its indices are the same, so a
/// plan of one is a plan of the other. Null if there is nothing to leave out.
std::unique_ptr<const Problem> without_slack_rules(const TimedPlan& timed);

}  // namespace takt
