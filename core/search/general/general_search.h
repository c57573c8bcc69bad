#pragma once

#include "core/search/frame/open_work.h"

namespace takt {

/// The search for any plant under any objective. A long plan is first built afresh, window by window; then
/// fix-and-optimize improves it.
bool search_any_plant(OpenWork& open_work, const Budget& budget);

}  // namespace takt
