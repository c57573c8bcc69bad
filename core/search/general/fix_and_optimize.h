#pragma once

#include "core/search/graph/operation_graph.h"

namespace takt {

/// Improves any plan under any objective. Each step fixes all but a small part of the plan and plans that part again;
/// simulated annealing decides whether to keep the result, and the kinds of step that gain get more of the time.
///
/// With a graph of the open work, most steps rebuild whole lots. Without one, they move choices in the list or change
/// routes. `heat` is below 1 for a plan that is too good to be melted.
void fix_and_optimize(OpenWork& open_work, const graph::OperationGraph* graph, const Budget& budget, double heat);

}  // namespace takt
