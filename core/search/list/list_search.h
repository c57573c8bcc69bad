#pragma once

#include "core/search/frame/open_work.h"

namespace takt {

/// Simulated annealing on the plan's list. It times each change under all the rules, so it supports every feature.
bool search_list(OpenWork& open_work, const Budget& budget);

}  // namespace takt
