#pragma once

#include <functional>

#include "core/plan/timed_plan.h"

namespace takt {

/// The best of several dispatching rules, each run after the draft's choices. The rules most likely to win run first,
/// and once `is_urgent` says so the others are skipped.
Plan best_dispatch(TimedPlan& timed, const Plan& draft, const std::function<bool()>& is_urgent = {});

}  // namespace takt
