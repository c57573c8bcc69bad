#pragma once

#include <vector>

#include "core/plan/read_plan.h"

namespace takt {

/// A share of slack that means: take only idle time, and delay nobody.
constexpr double kIdleTimeOnly = -1;

/// The published choices in their order, with the `fresh` operations fitted in between, behind every frozen
/// operation. Each fresh lot lets `slack_share` of its slack pass in queues. It works from the published times alone,
/// so the list is a proposal that the timed plan has yet to time.
std::vector<Choice> insert_operations(const Problem& problem, const PlanAndTimes& published,
                                      const OperationFlags& fresh, double slack_share);

}  // namespace takt
