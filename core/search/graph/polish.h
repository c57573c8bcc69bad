#pragma once

#include "core/search/graph/operation_graph.h"

/// Two ways to improve the open work's best plan where it stands.
namespace takt::graph {

/// Each thread anneals the whole plan, at exact costs. A move takes time in the size of the plan.
void anneal_whole(OpenWork& open_work, const OperationGraph& graph, const Budget& budget);

/// The threads anneal different windows of one plan, chosen by what has been paying, so that none of the
/// orders beyond a window gets late or later. A move takes the same time on a plan of any size.
void anneal_windows(OpenWork& open_work, const OperationGraph& graph, const Budget& budget);

}  // namespace takt::graph
