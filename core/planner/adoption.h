#pragma once

#include <optional>

#include "core/model/told_ends.h"
#include "core/plan/read_plan.h"
#include "core/planner/write_and_check.h"
#include "core/repair/dead_ends.h"

namespace takt {

/// Carries `candidate`, which may stem from an earlier state, over to the problem of `bench`: that of `timed`, or the
/// same with the candidate's lots. Nothing unless it then leaves the frozen window of `standing` alone, and gains more
/// than its disturbance and its slips cost.
std::optional<v1::Schedule> adopt_if_better(TimedPlan& timed, const PlanAndTimes& standing, TimedPlan& bench,
                                            const v1::Schedule& candidate, const ToldEnds& told, Faults& faults,
                                            DeadEnds dead_ends = {});

}  // namespace takt
