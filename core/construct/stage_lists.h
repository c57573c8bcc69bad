#pragma once

#include "core/plan/timed_plan.h"
#include "proto/values/result.h"

/// Procedure 1 of Fuchigami (2005), for hybrid flow shops. The lots pass the first stage in the order of a list, and
/// each later one as they arrive. Each takes the machine that finishes it first.
namespace takt {

enum class StageList : std::uint8_t {
    /// Method 11: the most work over all stages first.
    kLongestWork,
    /// Method 12: a short path through the work and setups of all stages.
    kTotal,
};

/// Goes on from the draft's choices. Fails unless the plant has stages.
Result<Plan> plan_stages_by_list(TimedPlan& timed, const Plan& draft, StageList kind);

}  // namespace takt
