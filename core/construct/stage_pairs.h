#pragma once

#include "core/plan/timed_plan.h"
#include "proto/values/result.h"

/// Procedure 2 of Fuchigami (2005), for hybrid flow shops, after Weng, Lu and Ren (2001). It has no list: stage by
/// stage it picks a pair of a lot and a machine, again and again. O(stages * lots^2 * machines).
namespace takt {

enum class PairRule : std::uint8_t {
    /// Method 21: of the lots that arrive first, the pair that finishes first.
    kShortestCompletion,
    /// Method 22: the same until the last lot has arrived. Then the machine that is free first takes the longest
    /// setup and work.
    kThenLongest,
    /// Not in the thesis: as method 21, among all the lots that are queueing when a machine comes free.
    kShortestInQueue,
};

/// Goes on from the draft's choices. Fails unless the plant has stages.
Result<Plan> plan_stages_by_pairs(TimedPlan& timed, const Plan& draft, PairRule rule);

/// When the lot reaches the operation's stage.
Time arrival_of(const TimedPlan& timed, OperationIndex operation);

struct Finish {
    Choice choice;
    /// kNever if the timed plan takes the operation on no machine.
    Time end = kNever;
};

/// The machine on which the operation would end first. Ties go to the first of the plant's machines.
Finish earliest_finish(const TimedPlan& timed, OperationIndex operation);

}  // namespace takt
