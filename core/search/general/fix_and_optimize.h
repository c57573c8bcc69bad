#pragma once

#include "core/search/graph/operation_graph.h"

namespace takt {

/// How far a plan is melted, as a factor on what suits most plants, and the share of that which is left at the end.
struct Heat {
    double first = 1;
    double last_share = 0.1;
};

/// Improves any plan under any objective. Each step fixes all but a small part of the plan and plans that part again;
/// simulated annealing decides whether to keep the result, and the kinds of step that gain get more of the time.
///
/// With a graph of the open work, most steps rebuild whole lots. Without one, they move choices in the list or change
/// routes.
void fix_and_optimize(OpenWork& open_work, const graph::OperationGraph* graph, const Budget& budget, Heat heat = {});

}  // namespace takt
