#pragma once

#include "core/plan/timed_plan.h"
#include "proto/values/result.h"

/// Heuristic 2 of Flizicoski (2017). In each of the three best sequences of Heuristic 1, one late job changes places
/// with the job before it, whether or not that helps. The best of the three wins.
namespace takt {

enum class LateJob : std::uint8_t {
    /// The last that does not end before its due date, which gives the published results.
    kLast,
    /// The one that is most late, as the thesis words it.
    kMostLate,
};

/// Goes on from the draft's choices. Fails unless the plant is a single machine.
Result<Plan> plan_late_job_swap(TimedPlan& timed, const Plan& draft, LateJob which);

}  // namespace takt
