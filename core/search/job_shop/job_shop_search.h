#pragma once

#include "core/search/frame/budget.h"
#include "core/search/frame/open_work.h"

namespace takt {

/// For the makespan of orders that are chains of steps, each on one of some machines, with or without setups. It starts
/// from the open work's best plan, so another search may finish with it.
bool search_job_shop(OpenWork& open_work, const Budget& budget);

}  // namespace takt
