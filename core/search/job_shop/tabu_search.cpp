#include "core/search/job_shop/tabu_search.h"

#include "core/search/job_shop/neighbourhood.h"

namespace takt::job_shop {

void TabuSearch::improve(ShopSolution& solution, std::uint64_t work) {
    graph_.load(solution);
    graph_.store(solution);
    tabu_.clear();
    meter_.spend(shop_.size());
    const std::uint64_t limit = meter_.spent() + work;
    // Some shops gain from keeping the total work low and some lose, so each search draws a price.
    const std::int32_t work_price = random_.between(0, 8);
    while (meter_.spent() < limit && !meter_.is_spent() && solution.makespan > bound_) {
        const ChosenMove chosen = choose_move(shop_, graph_, tabu_, {solution.makespan, work_price}, random_);
        meter_.spend(shop_.size() / 4 + chosen.moves_priced + chosen.path_length);
        if (chosen.move.operation < 0) continue;
        tabu_.record(chosen.move, tenure_of(chosen.move));
        graph_.apply(chosen.move);
        if (graph_.makespan() < solution.makespan) graph_.store(solution);
    }
}

/// Short tenures find the best schedules, and a long one now and then breaks the cycles that they allow.
std::int32_t TabuSearch::tenure_of(const Move& move) {
    const bool changes_machine = move.option != graph_.linked(move.operation).option;
    const std::int32_t least = changes_machine ? 6 : 3;
    const bool is_long = random_.below(shop_.is_flexible() ? 10 : 100) == 0;
    return random_.between(least, 2 * least) * (is_long ? 5 : 1);
}

}  // namespace takt::job_shop
