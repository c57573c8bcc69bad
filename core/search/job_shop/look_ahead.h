#pragma once

#include "core/search/frame/meter.h"
#include "core/search/frame/random.h"
#include "core/search/job_shop/shop.h"

namespace takt::job_shop {

/// Plans a shop that is too large for local search to get far, by dispatching that keeps the most loaded machines fed.
/// It first tries out the weights of its rule on whole passes. A last pass then looks a few operations ahead at each
/// moment, and overrules the rule wherever that loses less time on the machines and jobs that bound the makespan.
///
/// Each operation keeps the option that it has in `start`. It ends early at a makespan of `bound`.
ShopSolution dispatch_with_look_ahead(const Shop& shop, const ShopSolution& start, std::int32_t bound, Meter& meter,
                                      Random& random);

}  // namespace takt::job_shop
