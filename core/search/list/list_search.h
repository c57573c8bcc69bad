#pragma once

#include "core/search/improve.h"

namespace takt {

/// The search that serves every plant: simulated annealing on the plan's list, each change timed by the Board.
Plan search_list(const Problem& problem, Plan start, const SearchRequest& request);

}  // namespace takt
