#pragma once

#include "core/search/budget.h"
#include "core/search/residual.h"

namespace takt {

/// For the makespan of orders that are chains of steps, each on one of some machines, with or without setups. It starts
/// from the residual's best plan, so another search may finish with it.
bool search_job_shop(Residual& residual, const Budget& budget);

}  // namespace takt
