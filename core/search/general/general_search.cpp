#include "core/search/general/general_search.h"

#include "core/construct/units.h"
#include "core/search/general/fix_and_optimize.h"
#include "core/search/graph/polish.h"
#include "core/search/graph/rolling.h"

namespace takt {
namespace {

/// Above this, one rebuild takes too long for the many that a plan needs.
constexpr std::size_t kMostOperationsToRebuild = 1500;

/// A window times these exactly, or nearly so.
constexpr Features kWindowFeatures{
    Feature::kAlternativeMachines, Feature::kWorkWithoutMachine, Feature::kSetups,
    Feature::kAttachedSetups,      Feature::kBranches,           Feature::kOrderPrecedence,
    Feature::kCalendars,           Feature::kMinWaits,           Feature::kPinnedStarts,
    Feature::kDeadlines,           Feature::kEndCharges,         Feature::kAlternativeRoutes,
    Feature::kResources,           Feature::kMaterials};

/// With these, an OperationGraph's estimates would be no better than chance.
bool fits_graph(const OpenWork& open_work) {
    const Features& features = open_work.features();
    return !features.has(Feature::kTransfers) && !features.has(Feature::kMinimumLots) &&
           !open_work.problem().rewards_waiting() && graph::OperationGraph::can_hold(open_work);
}

/// People and the steps that bind each other set the pace, and a graph knows little of them.
bool is_paced_by_rules(const OpenWork& open_work) {
    const Problem& problem = open_work.problem();
    const auto is_hemmed_in = [&](const Choice& choice) {
        return problem.options[choice.option].needs_serving() ||
               binds_successors(problem, problem.operations[choice.operation]);
    };
    return 4 * static_cast<std::size_t>(std::ranges::count_if(open_work.open(), is_hemmed_in)) >
           open_work.open().size();
}

/// A plan that is only a few operations deep is a single window. In a small one with little to choose but the order of
/// the lots, rebuilding does as well.
bool gains_by_rolling(const OpenWork& open_work, const graph::OperationGraph& graph) {
    const Features& features = open_work.features();
    const bool has_choices =
        features.has(Feature::kAlternativeMachines) && features.has(Feature::kSetups) && !features.has(Feature::kLoads);
    return graph::can_roll(open_work) && graph.length() > 12 * graph.mean_work() &&
           open_work.open().size() > (has_choices ? 200 : kMostOperationsToRebuild);
}

/// True if that has given a better plan.
bool roll_on_threads(OpenWork& open_work, const graph::OperationGraph& graph, const Budget& budget, double share) {
    std::vector<Plan> results(std::max(1U, budget.threads));
    on_threads(results.size(), [&](unsigned thread) {
        Meter meter(budget);
        results[thread] = graph::roll(open_work, graph, meter, share, budget.seed * 1000 + thread);
    });
    const Cost before = open_work.best().cost;
    for (Plan& result : results) open_work.offer(std::move(result));
    return open_work.best().cost.better_than(before);
}

}  // namespace

bool search_any_plant(OpenWork& open_work, const Budget& budget) {
    if (!fits_graph(open_work)) {
        fix_and_optimize(open_work, nullptr, budget);
        return true;
    }
    Budget rest = budget;
    if (open_work.features().has(Feature::kAlternativeRoutes)) {
        // A graph has one route for each order, so routes are chosen first.
        const double share = open_work.open().size() > kMostOperationsToRebuild ? 0.1 : 0.3;
        fix_and_optimize(open_work, nullptr, share_of(rest, share));
        rest = rest_of(rest, share);
    }
    const graph::OperationGraph graph(open_work);
    const bool is_large = open_work.open().size() > kMostOperationsToRebuild;
    const bool fits_windows = open_work.features().are_within(kWindowFeatures);
    bool is_rolled = false;
    const bool is_paced = is_paced_by_rules(open_work);
    if (!is_paced && gains_by_rolling(open_work, graph)) {
        // Windows add little to a plan that has just been rolled, but they mend a published one with little change.
        const double share = !is_large ? 0.35 : open_work.stability() > 0 ? 0.7 : 0.95;
        is_rolled = roll_on_threads(open_work, graph, rest, share);
        rest = rest_of(rest, share);
    }
    if (fits_windows && is_large) {
        constexpr double kShare = 0.7;
        graph::anneal_windows(open_work, graph, share_of(rest, kShare));
        rest = rest_of(rest, kShare);
    }
    Heat heat;
    // Where people set the pace, a small change moves many ends, so such a plan settles only when it is much colder.
    if (is_paced && !graph.deadlocks_easily()) heat.last_share = 0.01;
    // A plan that is good already is not worth melting.
    if (is_rolled || open_work.stability() > 0) heat.first = 0.2;
    fix_and_optimize(open_work, &graph, rest, heat);
    return true;
}

}  // namespace takt
