#include "core/search/graph/graph_search.h"

#include "core/search/graph/polish.h"
#include "core/search/graph/rolling.h"
#include "core/search/list/list_search.h"

namespace takt {
namespace {

constexpr Features kGraphFeatures{
    Feature::kAlternativeMachines, Feature::kWorkWithoutMachine, Feature::kSetups,
    Feature::kAttachedSetups,      Feature::kBranches,           Feature::kOrderPrecedence,
    Feature::kCalendars,           Feature::kMinWaits,           Feature::kPinnedStarts,
    Feature::kDeadlines,           Feature::kEndCharges};
/// The graph leaves these as they are in the start, or out. The timed plan enforces them on each result.
constexpr Features kRelaxedByGraph{Feature::kAlternativeRoutes, Feature::kResources, Feature::kMaterials};

bool fits_graph(const OpenWork& open_work) {
    return open_work.features().are_within(kGraphFeatures | kRelaxedByGraph) &&
           !open_work.problem().rewards_waiting() && graph::OperationGraph::can_hold(open_work);
}

/// The graph knows nothing of routes and capacities, so the search on the list gets this share of the budget.
double share_for_list(const OpenWork& open_work) {
    constexpr std::size_t kListSearchReach = 2000;
    const Features& features = open_work.features();
    const auto shares_resource_at_work = [&](const Choice& choice) {
        return std::ranges::count(open_work.problem().operations[choice.operation].uses, Phase::kRun,
                                  &ResourceUse::phase) > 0;
    };
    const bool needs_list = features.has(Feature::kAlternativeRoutes) || features.has(Feature::kMaterials) ||
                            std::ranges::any_of(open_work.open(), shares_resource_at_work);
    if (open_work.open().size() > kListSearchReach) return needs_list ? 0.1 : 0;
    return needs_list ? 0.5 : features.has(Feature::kResources) ? 0.04 : 0;
}

void roll_on_threads(OpenWork& open_work, const graph::OperationGraph& graph, const Budget& budget, double share) {
    std::vector<Plan> results(std::max(1U, budget.threads));
    on_threads(results.size(), [&](unsigned thread) {
        Meter meter(budget);
        results[thread] = graph::roll(open_work, graph, meter, share, budget.seed * 1000 + thread);
    });
    for (Plan& result : results) open_work.offer(std::move(result));
}

void search_sequences(OpenWork& open_work, Budget budget) {
    constexpr std::size_t kMostOperationsInOneWindow = 1500;
    const graph::OperationGraph graph(open_work);
    const bool is_large = open_work.open().size() > kMostOperationsInOneWindow;
    // A plan that is only a few operations deep is a single window.
    if (graph::can_roll(open_work) && graph.length() > 12 * graph.mean_work() && open_work.open().size() > 100) {
        // Windows add little to a plan that has just been rolled, but they mend a published one with little change.
        const double share = !is_large ? 0.45 : open_work.stability() > 0 ? 0.8 : 0.97;
        roll_on_threads(open_work, graph, budget, share);
        budget = rest_of(budget, share);
    }
    (is_large ? graph::anneal_windows : graph::anneal_whole)(open_work, graph, budget);
}

}  // namespace

bool search_graph(OpenWork& open_work, const Budget& budget) {
    if (!fits_graph(open_work)) return false;
    const double for_list = share_for_list(open_work);
    search_sequences(open_work, share_of(budget, 1 - for_list));
    if (for_list > 0) search_list(open_work, rest_of(budget, 1 - for_list));
    return true;
}

}  // namespace takt
