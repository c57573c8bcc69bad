#include "core/search/job_shop/relink.h"

#include <cstdlib>

namespace takt::job_shop {

ShopSolution relink(const Shop& shop, const ShopSolution& start, const ShopSolution& guide, double share,
                    Random& random) {
    const std::int32_t size = shop.size();
    ShopSolution child{start.order, start.options};
    std::vector<std::int32_t> goals(size);
    for (std::int32_t rank = 0; rank < size; ++rank) goals[guide.order[rank]] = rank;
    // The walk sorts the ranks that the operations have in the guide.
    std::vector<std::int32_t>& ranks = child.order;
    for (std::int32_t& operation : ranks) operation = goals[operation];
    const auto displacement = [&] {
        std::int64_t sum = 0;
        for (std::int32_t at = 0; at < size; ++at) sum += std::abs(ranks[at] - at);
        return static_cast<double>(sum);
    };
    const double goal = displacement() * (1 - share);
    // More sweeps than this would take a very large shop longer than the search that follows.
    constexpr std::int32_t kMostSweeps = 1000;
    for (std::int32_t sweep = 0; sweep < kMostSweeps && displacement() > goal; ++sweep) {
        std::uint64_t coins = 0;
        for (std::int32_t at = 1 + sweep % 2; at < size; at += 2, coins >>= 1) {
            if (at % 128 < 3) coins = random.next();
            const std::int32_t shift = std::max(0, ranks[at - 1] - ranks[at]) * static_cast<std::int32_t>(coins & 1);
            ranks[at - 1] -= shift;
            ranks[at] += shift;
        }
    }
    for (std::int32_t& rank : ranks) rank = guide.order[rank];
    for (std::int32_t operation = 0; operation < size; ++operation) {
        if (random.chance(share)) child.options[operation] = guide.options[operation];
    }
    return child;
}

}  // namespace takt::job_shop
