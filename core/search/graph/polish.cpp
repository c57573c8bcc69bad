#include "core/search/graph/polish.h"

#include <deque>

#include "core/search/graph/annealer.h"
#include "core/search/graph/graph_times.h"
#include "core/search/graph/zones.h"

namespace takt::graph {
namespace {

/// Temperatures, in multiples of a mild loss.
constexpr double kWindowHot = 0.03;
constexpr double kWindowCold = 0.005;
constexpr std::size_t kOperationsForEachMachine = 14;
constexpr std::uint64_t kWorkForEachCell = 1000;

GraphTimes times_of(const OpenWork& open_work, const OperationGraph& graph) {
    const auto margin = static_cast<Tick>(open_work.features().has(Feature::kResources) ? 0.7 * graph.mean_setup() : 0);
    return {graph, open_work.open(), margin};
}

/// Takes the windows' results if they do no harm together, else the first one's if that does none.
void merge(GraphTimes& times, const std::deque<Annealer>& annealers, std::span<const Zones::Pick> picks) {
    const GraphSolution before = times.solution();
    for (const std::size_t count : {picks.size(), std::size_t{1}}) {
        for (std::size_t thread = 0; thread < count; ++thread)
            times.put_back(picks[thread].first, annealers[thread].window());
        times.retime();
        if (times.solution().objective <= before.objective) return;
        times.set_solution(before);
    }
}

}  // namespace

void anneal_windows(OpenWork& open_work, const OperationGraph& graph, const Budget& budget) {
    const std::size_t count = graph.operations().size();
    const std::size_t size =
        std::clamp<std::size_t>(kOperationsForEachMachine * graph.origins().size(), 100, count / 2);
    const std::size_t threads = std::clamp<std::size_t>(budget.threads, 1, count / size);
    GraphTimes times = times_of(open_work, graph);
    std::deque<Annealer> annealers;
    std::deque<Meter> meters;
    for (std::size_t thread = 0; thread < threads; ++thread) {
        annealers.emplace_back(graph, budget.seed * 1000 + thread);
        meters.emplace_back(budget);
    }
    Zones zones(count, size, budget.seed);
    for (std::size_t swept = 0; !meters[0].is_spent();) {
        times.measure_slack();
        const std::vector<Zones::Pick> picks = zones.pick(threads);
        on_threads(picks.size(), [&](unsigned thread) {
            Annealer& annealer = annealers[thread];
            times.cut_out(picks[thread].first, picks[thread].last, annealer.window());
            meters[thread].spend(8 * count);
            const double mild_loss = annealer.mild_loss(meters[thread]);
            annealer.anneal(kWindowHot * mild_loss, kWindowCold * mild_loss, meters[thread], 0,
                            kWorkForEachCell * size);
        });
        const double before = times.solution().objective;
        merge(times, annealers, picks);
        zones.reward(picks, before - times.solution().objective);
        swept += size;
        if (swept >= count || meters[0].is_spent()) {
            open_work.offer(times.choices());
            swept = 0;
        }
    }
}

}  // namespace takt::graph
