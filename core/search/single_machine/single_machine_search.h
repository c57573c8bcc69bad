#pragma once

#include "core/search/frame/open_work.h"

namespace takt {

/// For orders of one operation each on one machine, with setups and releases, under any objective that does not reward
/// waiting. It prices disturbance itself.
bool search_single_machine(OpenWork& open_work, const Budget& budget);

}  // namespace takt
