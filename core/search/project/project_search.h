#pragma once

#include "core/search/budget.h"
#include "core/search/residual.h"

namespace takt {

/// For the makespan of steps in any network that share resources, each with one way to be done and without setups. A
/// machine counts as a resource of capacity one.
bool search_project(Residual& residual, const Budget& budget);

}  // namespace takt
