#pragma once

#include <vector>

#include "core/planner/recall.h"

/// What keeps the floor calm: the frozen window, and the price of change beyond it.
namespace takt {

/// A plan's tasks machine by machine, auxiliary machines included.
using Sequences = Table<MachineIndex, std::vector<TaskIndex>>;

Sequences sequences_of(const Problem& problem, const std::vector<Choice>& choices);

/// The choices whose setup or work begins within the frozen window, and all that they wait for, in their order.
std::vector<Choice> frozen_choices(const Problem& problem, const Recalled& published);

/// True if every frozen operation keeps its machine, and stands behind the same ones as before.
bool keeps_frozen(const Problem& problem, const Recalled& published, const std::vector<Choice>& candidate);

/// How much a change to the operation at this place in its machine's queue disturbs: 1 for the next, then ever less.
inline double disturbance_at(std::size_t place) {
    const double distance = 1 + static_cast<double>(place) / 5;
    return 1 / (distance * distance);
}

/// The sum over the operations that now stand on another machine, or behind another one.
double disturbance(const Problem& problem, const std::vector<Choice>& published, const std::vector<Choice>& candidate);

}  // namespace takt
