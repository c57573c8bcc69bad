#pragma once

#include <string>
#include <vector>

#include "core/plan/timed_plan.h"
#include "proto/values/result.h"

namespace takt {

/// Times a sequence of orders, after the draft's choices: each step as early as the rules allow, behind those of the
/// orders before it. Orders that it does not name follow in input order. On a flow line this is Santos (2014), with
/// any mix of that work's constraints. Fails on an id that is unknown or repeated.
Result<Plan> time_sequence(TimedPlan& timed, Plan draft, const std::vector<std::string>& order_ids);

}  // namespace takt
