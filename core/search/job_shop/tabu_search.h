#pragma once

#include <cstdint>

#include "core/search/frame/meter.h"
#include "core/search/frame/random.h"
#include "core/search/job_shop/shop_graph.h"
#include "core/search/job_shop/tabu_list.h"

namespace takt::job_shop {

/// One thread's tabu search (Glover 1989; for job shops, Taillard 1994 and Nowicki and Smutnicki 1996).
class TabuSearch {
public:
    /// It stops at a makespan of `bound`.
    TabuSearch(const Shop& shop, std::int32_t bound, Meter& meter, Random& random)
        : shop_(shop), bound_(bound), meter_(meter), random_(random), graph_(shop), tabu_(shop, graph_) {}

    /// Replaces the solution, of which it needs the order and the options, by the best that so much work finds from it.
    void improve(ShopSolution& solution, std::uint64_t work);

private:
    std::int32_t tenure_of(const Move& move);

    const Shop& shop_;
    std::int32_t bound_;
    Meter& meter_;
    Random& random_;
    ShopGraph graph_;
    TabuList tabu_;
};

}  // namespace takt::job_shop
