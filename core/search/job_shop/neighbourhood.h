#pragma once

#include <cstdint>

#include "core/search/frame/random.h"
#include "core/search/job_shop/shop_graph.h"
#include "core/search/job_shop/tabu_list.h"

namespace takt::job_shop {

struct ChosenMove {
    /// Without an operation if the path allows no move.
    Move move;
    std::int32_t path_length = 0;
    std::int32_t moves_priced = 0;
};

struct MoveRules {
    /// A forbidden move is allowed if it promises less than this.
    std::int32_t aspiration = 0;
    /// What a second more of work counts for against a second of makespan, in eighths.
    std::int32_t work_price = 0;
};

/// The most promising move on one critical path, drawn at random, that is not forbidden; or else any forbidden one.
///
/// Within a block of the path the moves are those of N7 (Zhang, Li, Guan and Rao 2007), and to other machines those of
/// Mastrolilli and Gambardella (2000). Each is priced by the longest path through the operations that it shifts (Balas
/// and Vazacopoulos 1998), in constant time.
ChosenMove choose_move(const Shop& shop, const ShopGraph& graph, const TabuList& tabu, MoveRules rules, Random& random);

}  // namespace takt::job_shop
