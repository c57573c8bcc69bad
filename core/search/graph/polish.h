#pragma once

#include "core/search/graph/operation_graph.h"

namespace takt::graph {

/// Improves a large plan where it stands. The threads anneal different windows of it, chosen by what has been paying,
/// so that none of the orders beyond a window gets late or later. A move takes the same time on a plan of any size.
void anneal_windows(OpenWork& open_work, const OperationGraph& graph, const Budget& budget);

}  // namespace takt::graph
