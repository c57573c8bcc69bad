#pragma once

#include <cstdint>
#include <functional>

#include "core/search/frame/budget.h"
#include "core/search/job_shop/shop.h"

namespace takt::job_shop {

/// Tabu search with path relinking (Peng, Lü and Cheng 2015) on a population whose size follows the budget, down to the
/// two individuals of Ding, Lü, Li, Shen, Xu and Glover (2019). In each round every thread makes and improves one child
/// with the same amount of work, so the result does not depend on which thread is faster.
///
/// It begins with short searches from `start`, and ends early at a makespan of `bound`. `on_better` hears of each
/// better solution, on the caller's thread.
void evolve(const Shop& shop, const ShopSolution& start, std::int32_t bound, const Budget& budget,
            const std::function<void(const ShopSolution&)>& on_better);

}  // namespace takt::job_shop
