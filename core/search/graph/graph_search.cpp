#include "core/search/graph/graph_search.h"

#include "core/search/graph/polish.h"
#include "core/search/graph/rolling.h"
#include "core/search/list/list_search.h"

namespace takt {
namespace {

bool fits_graph(const Residual& residual) {
    const Features& has = residual.features();
    const bool is_coupled = has.max_waits || has.buffers || has.transfers || has.auxiliaries || has.lines ||
                            has.minimum_lots || has.bound_by_history;
    return !is_coupled && !residual.problem().rewards_waiting() && graph::Network::can_hold(residual);
}

/// The graph knows nothing of routes and capacities, so the search on the list gets this share of the budget.
double share_for_list(const Residual& residual) {
    constexpr std::size_t kListSearchReach = 2000;
    const Features& has = residual.features();
    const auto shares_resource_at_work = [&](const Choice& choice) {
        return std::ranges::count(residual.problem().tasks[choice.task].demands, Phase::kRun, &Demand::phase) > 0;
    };
    const bool needs_list =
        has.alternative_routes || has.materials || std::ranges::any_of(residual.open(), shares_resource_at_work);
    if (residual.open().size() > kListSearchReach) return needs_list ? 0.1 : 0;
    return needs_list ? 0.5 : has.resources ? 0.04 : 0;
}

void roll_on_threads(Residual& residual, const graph::Network& network, const Budget& budget, double share) {
    std::vector<Plan> results(std::max(1U, budget.threads));
    on_threads(results.size(), [&](unsigned thread) {
        Meter meter(budget);
        results[thread] = graph::roll(residual, network, meter, share, budget.seed * 1000 + thread);
    });
    for (Plan& result : results) residual.offer(std::move(result));
}

void search_sequences(Residual& residual, Budget budget) {
    constexpr std::size_t kMostTasksInOneWindow = 1500;
    const graph::Network network(residual);
    const bool is_large = residual.open().size() > kMostTasksInOneWindow;
    // A plan that is only a few tasks deep is a single window.
    if (graph::can_roll(residual) && network.length() > 12 * network.mean_work() && residual.open().size() > 100) {
        // Windows add little to a plan that has just been rolled, but they mend a published one with little change.
        const double share = !is_large ? 0.45 : residual.stability() > 0 ? 0.8 : 0.97;
        roll_on_threads(residual, network, budget, share);
        budget = rest_of(budget, share);
    }
    (is_large ? graph::anneal_windows : graph::anneal_whole)(residual, network, budget);
}

}  // namespace

bool search_graph(Residual& residual, const Budget& budget) {
    if (!fits_graph(residual)) return false;
    const double for_list = share_for_list(residual);
    search_sequences(residual, share_of(budget, 1 - for_list));
    if (for_list > 0) search_list(residual, rest_of(budget, 1 - for_list));
    return true;
}

}  // namespace takt
