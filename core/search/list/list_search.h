#pragma once

#include "core/search/residual.h"

namespace takt {

/// The search that serves every plant: simulated annealing on the plan's list, each change timed by the Board.
bool search_list(Residual& residual, const Budget& budget);

}  // namespace takt
