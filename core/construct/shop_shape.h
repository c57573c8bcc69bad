#pragma once

#include <vector>

#include "core/timing/board.h"
#include "proto/values/result.h"

/// The shapes of shop that the published methods were made for. An error names the feature in the way. Calendars,
/// downtimes, releases, setups, resources and work under way never are: the Board times them.
namespace takt {

/// Puts the facts, the setups under way and the draft's choices on the board, and gives the tasks that are left.
std::vector<TaskIndex> lay_history(Board& board, const Plan& draft);

/// The board's choices, and whatever it refused behind them, as a plan that keeps the pins.
Plan complete_from(Board& board, const Plan& draft);

/// Such as `step "cut" of order "A"`.
std::string name_of_step(const Problem& problem, TaskIndex index);

/// Fails on what no shape has: work that is not one lot on one machine, or that waits for another lot.
Result<> require_plain_task(const Problem& problem, TaskIndex index);

/// Every open task is the last step of its lot, and all are on one machine.
Result<> require_single_machine(const Problem& problem, const std::vector<TaskIndex>& open);

/// The open tasks by stage, first to last, each stage in input order. A stage is a group of machines that share
/// steps. A lot may skip stages, but never goes back.
Result<std::vector<std::vector<TaskIndex>>> stages_of(const Problem& problem, const std::vector<TaskIndex>& open);

}  // namespace takt
