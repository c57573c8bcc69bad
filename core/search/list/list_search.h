#pragma once

#include "core/search/frame/open_work.h"

namespace takt {

/// The search that serves every plant: simulated annealing on the plan's list, each change timed by the timed plan.
bool search_list(OpenWork& open_work, const Budget& budget);

}  // namespace takt
