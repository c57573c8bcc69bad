#pragma once

#include "core/search/frame/meter.h"
#include "core/search/graph/operation_graph.h"

namespace takt::graph {

/// True if the objective is a sum over orders, and no order waits for what another makes.
bool can_roll(const OpenWork& open_work);

/// Plans the open work afresh, from now onwards, one window at a time. Annealing decides which steps the window holds
/// and in what sequences, with all that it leaves for later charged at machine prices. The early part of the window is
/// then timed under all the rules, and the next window starts from those times. So a rule that the window only
/// estimates, such as a buffer, or does not know, such as a crew, costs no more than what it changes within one window.
///
/// It paces itself to end when the meter reaches `until`. If the meter runs out first, a rule dispatches the rest.
Plan roll(const OpenWork& open_work, const OperationGraph& graph, Meter& meter, double until, std::uint64_t seed);

}  // namespace takt::graph
