#include "core/search/graph/polish.h"

#include <deque>

#include "core/search/graph/annealer.h"
#include "core/search/graph/graph_times.h"
#include "core/search/graph/zones.h"

namespace takt::graph {
namespace {

/// Temperatures, in multiples of a mild loss.
constexpr double kWholeCold = 0.01;
constexpr double kWindowHot = 0.03;
constexpr double kWindowCold = 0.005;
constexpr std::size_t kOperationsForEachMachine = 14;
constexpr std::uint64_t kWorkForEachCell = 1000;

/// A small plan can afford to be melted further, because it is soon put together again.
double hottest_for_whole(std::size_t count) { return std::clamp(32.0 / static_cast<double>(count), 0.12, 0.4); }

/// The temperature falls only between rounds, so a small budget must still hold several.
std::uint64_t work_for_round(std::size_t count, const Budget& budget) {
    const std::uint64_t usual = 600 * count;
    return budget.work > 0 ? std::clamp(budget.work / 8, usual / 3, usual) : usual;
}

GraphTimes times_of(const OpenWork& open_work, const OperationGraph& graph) {
    const auto margin = static_cast<Tick>(open_work.features().has(Feature::kResources) ? 0.7 * graph.mean_setup() : 0);
    return {graph, open_work.open(), margin};
}

Plan anneal_alone(OpenWork& open_work, const OperationGraph& graph, const Budget& budget, std::uint64_t seed) {
    // Past this, a fresh start from the best finds more than slower cooling would.
    constexpr double kWorkForEachPair = 4000;
    const std::size_t count = graph.operations().size();
    const double cycle_work = kWorkForEachPair * static_cast<double>(count * count) + 1e6;
    const double hot = hottest_for_whole(count);
    Meter meter(budget);
    GraphTimes times = times_of(open_work, graph);
    Annealer annealer(graph, seed);
    TimedPlan timed(graph.problem());
    Plan best = open_work.best();
    Plan plan = best;
    times.cut_out(0, count, annealer.window());
    const double mild_loss = annealer.mild_loss(meter);
    while (!meter.is_spent()) {
        const double began = meter.progress();
        const std::uint64_t spent_before = meter.spent();
        for (double stage = 0; stage < 1;) {
            const double temperature = mild_loss * hot * std::pow(kWholeCold / hot, stage);
            times.cut_out(0, count, annealer.window());
            annealer.anneal(temperature, temperature, meter, 0, work_for_round(count, budget));
            times.put_back(0, annealer.window());
            times.retime();

            plan.choices.resize(open_work.frozen().size());
            std::ranges::copy(times.choices(), std::back_inserter(plan.choices));
            plan.cost = timed.load(plan) ? open_work.charged(timed.cost(), plan.choices) : best.cost;
            if (plan.cost.better_than(best.cost)) {
                best = plan;
                open_work.report(best.cost.objective);
            }
            meter.spend(16 * count);
            stage = std::max(static_cast<double>(meter.spent() - spent_before) / cycle_work,
                             (meter.progress() - began) / (1 - began));
        }
    }
    return best;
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

void anneal_whole(OpenWork& open_work, const OperationGraph& graph, const Budget& budget) {
    std::vector<Plan> results(std::max(1U, budget.threads));
    on_threads(results.size(), [&](unsigned thread) {
        results[thread] = anneal_alone(open_work, graph, budget, budget.seed * 1000 + thread);
    });
    for (Plan& result : results) open_work.offer(std::move(result));
}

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
