#pragma once

#include "core/search/frame/meter.h"
#include "core/search/graph/operation_graph.h"

namespace takt::graph {

/// True if every lot is a chain that waits for no other, and the objective is a sum over orders.
bool can_roll(const OpenWork& open_work);

/// Plans the open work afresh, from now onwards, one window at a time. Annealing decides which steps the window holds
/// and in what sequences, against an MachinePrices's costs for all that it leaves for later. The early part of the
/// window is then put in a timed plan, whose exact times are where the next window starts.
///
/// It paces itself to end when the meter reaches `until`. Should the meter run out first, a dispatching rule plans the
/// rest.
Plan roll(const OpenWork& open_work, const OperationGraph& network, Meter& meter, double until, std::uint64_t seed);

}  // namespace takt::graph
