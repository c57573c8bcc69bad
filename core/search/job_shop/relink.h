#pragma once

#include "core/search/frame/random.h"
#include "core/search/job_shop/shop.h"

namespace takt::job_shop {

/// Path relinking (Peng, Lü and Cheng 2015): walks `share` of the way to the guide, by swapping neighbours that it has
/// the other way round and by taking over its machines. The result keeps all that the two agree on, and is yet to be
/// timed.
ShopSolution relink(const Shop& shop, const ShopSolution& start, const ShopSolution& guide, double share,
                    Random& random);

}  // namespace takt::job_shop
