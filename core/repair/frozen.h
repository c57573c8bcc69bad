#pragma once

#include <vector>

#include "core/plan/read_plan.h"

/// The frozen window, which keeps the operators' next jobs where they are.
namespace takt {

/// The choices whose setup or work begins within the frozen window, and all that they wait for, in their order.
std::vector<Choice> frozen_choices(const Problem& problem, const PlanAndTimes& published);

/// The same for a window of no length: only the operations that are being set up.
std::vector<Choice> begun_choices(const Problem& problem, const PlanAndTimes& plan);

/// True if every frozen operation keeps its machine, and stands behind the same ones as before.
bool keeps_frozen(const Problem& problem, const PlanAndTimes& published, const std::vector<Choice>& candidate);

/// The same for the operations of `list` that are marked.
bool keeps_frozen(const Problem& problem, const std::vector<Choice>& list, const OperationFlags& frozen,
                  const std::vector<Choice>& candidate);

}  // namespace takt
