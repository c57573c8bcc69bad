#pragma once

#include "core/search/frame/budget.h"
#include "core/search/frame/open_work.h"

namespace takt {

/// For the makespan of steps in any network that share resources, each with one option and without setups. A
/// machine counts as a resource of capacity one.
bool search_project(OpenWork& open_work, const Budget& budget);

}  // namespace takt
