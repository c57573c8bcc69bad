#pragma once

#include <vector>

#include "core/plan/timed_plan.h"
#include "proto/values/result.h"

/// The shapes of shop that the published methods were made for. An error names the feature in the way. Calendars,
/// downtimes, releases, setups, resources and work under way never are: the timed plan times them.
namespace takt {

/// Puts the facts, the setups under way and the draft's choices in the timed plan, and gives the operations that are
/// left.
std::vector<OperationIndex> lay_history(TimedPlan& timed, const Plan& draft);

/// The timed plan's choices, and whatever it refused behind them, as a plan that keeps the pins.
Plan complete_from(TimedPlan& timed, const Plan& draft);

/// Such as `step "cut" of order "A"`.
std::string name_of_step(const Problem& problem, OperationIndex index);

/// Fails on what no shape has: work that is not one lot on one machine, or that waits for another lot.
Result<> require_plain_operation(const Problem& problem, OperationIndex index);

/// Every open operation is the last step of its lot, and all are on one machine.
Result<> require_single_machine(const Problem& problem, const std::vector<OperationIndex>& open);

/// The open operations by stage, first to last, each stage in input order. A stage is a group of machines that share
/// steps. A lot may skip stages, but never goes back.
Result<std::vector<std::vector<OperationIndex>>> stages_of(const Problem& problem,
                                                           const std::vector<OperationIndex>& open);

}  // namespace takt
