#pragma once

#include "core/search/residual.h"

namespace takt {

/// For hybrid flow shops under makespan, also with setups, unlike machines and skipped stages. It leaves part of the
/// budget to the next search if change has a price.
bool search_hybrid_shop(Residual& residual, const Budget& budget);

}  // namespace takt
