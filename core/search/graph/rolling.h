#pragma once

#include "core/search/graph/network.h"
#include "core/search/meter.h"

namespace takt::graph {

/// True if every lot is a chain that waits for no other, and the objective is a sum over orders.
bool can_roll(const Residual& residual);

/// Plans the open work afresh, from now onwards, one window at a time. Annealing decides which steps the window holds
/// and in what sequences, against an Outlook's costs for all that it leaves for later. The early part of the window is
/// then put on a Board, whose exact times are where the next window starts.
///
/// It paces itself to end when the meter reaches `until`. Should the meter run out first, a dispatching rule plans the
/// rest.
Plan roll(const Residual& residual, const Network& network, Meter& meter, double until, std::uint64_t seed);

}  // namespace takt::graph
