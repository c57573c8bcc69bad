#pragma once

#include "core/search/hybrid/hybrid_shop.h"
#include "core/search/makespan/runner.h"

namespace takt {

/// Anneals the order in which jobs enter the shop, until the meter's progress reaches `until`. Where it can, it plans
/// the second half backwards on the mirrored shop (after Pan, Wang, Li and Duan 2014).
HybridPlan anneal_entry_order(const HybridShop& shop, Runner& runner, double until);

}  // namespace takt
