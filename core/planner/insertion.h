#pragma once

#include <vector>

#include "core/planner/recall.h"

namespace takt {

/// One for each task.
using TaskFlags = Table<TaskIndex, std::uint8_t>;

/// A share of slack that means: take only idle time, and delay nobody.
constexpr double kIdleTimeOnly = -1;

/// The published choices in their order, with the `fresh` tasks fitted in between, behind every frozen
/// operation. Each fresh lot lets `slack_share` of its slack pass in queues. It works from the published times alone,
/// so the list is a proposal that the Board has yet to time.
std::vector<Choice> insert_tasks(const Problem& problem, const Recalled& published, const TaskFlags& fresh,
                                 double slack_share);

}  // namespace takt
