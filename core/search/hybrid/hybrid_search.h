#pragma once

#include "core/search/frame/open_work.h"

namespace takt {

/// For hybrid flow shops under makespan, also with setups, unlike machines and skipped stages. It leaves part of the
/// budget to the next search if change has a price.
bool search_hybrid_shop(OpenWork& open_work, const Budget& budget);

}  // namespace takt
