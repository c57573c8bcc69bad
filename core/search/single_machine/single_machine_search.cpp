#include "core/search/single_machine/single_machine_search.h"

#include <numeric>

#include "core/construct/shop_shape.h"
#include "core/search/frame/prediction.h"
#include "core/search/makespan/goal.h"
#include "core/search/single_machine/sequence_search.h"

namespace takt {
namespace {

constexpr std::size_t kMostSingleMachineJobs = 1500;
/// Limits on waiting and buffers cannot bind, since each operation must end its order.
constexpr Features kSingleMachineFeatures{Feature::kSetups, Feature::kAttachedSetups, Feature::kMaxWaits,
                                          Feature::kBuffers, Feature::kEndCharges};

bool is_single_machine(const OpenWork& open_work) {
    const Problem& problem = open_work.problem();
    if (!open_work.features().are_within(kSingleMachineFeatures) || problem.rewards_waiting() ||
        (problem.weights.cost > 0 && !problem.materials.empty()) || open_work.open().size() > kMostSingleMachineJobs) {
        return false;
    }
    const Time free = open_work.history().free_at(problem.options[open_work.open().front().option].machine);
    Table<OrderIndex, std::uint8_t> is_seen(problem.orders.size());
    std::vector<OperationIndex> open;
    for (const Choice& choice : open_work.open()) {
        const Operation& operation = problem.operations[choice.operation];
        // Each operation must be the one that ends its order.
        if (std::exchange(is_seen[operation.order], 1) != 0) return false;
        if (open_work.history().order_end(operation.order) > std::max(free, open_work.ready(choice.operation)))
            return false;
        if (operation.attached_setup && !operation.predecessors.empty()) return false;
        open.push_back(choice.operation);
    }
    return require_single_machine(problem, open).has_value();
}

/// False if a time is too long.
bool read_links(const OpenWork& open_work, SingleMachine& single) {
    const Problem& problem = open_work.problem();
    const Weights& weights = problem.weights;
    const std::span<const Choice> open = open_work.open();
    const MachineIndex machine = problem.options[open.front().option].machine;
    OperationIndex last_frozen;
    for (const Choice& choice : open_work.frozen()) {
        if (problem.options[choice.option].machine == machine) last_frozen = choice.operation;
    }
    single.links.reserve((open.size() + 1) * open.size());
    for (std::size_t row = 0; row <= open.size(); ++row) {
        const OperationIndex before = row < open.size() ? open[row].operation : last_frozen;
        const SetupState state =
            row < open.size() ? problem.operations[before].setup_state : open_work.history().setup_state(machine);
        for (const Choice& choice : open) {
            const Option& option = problem.options[choice.option];
            const auto [setup, price] =
                problem.setup(machine, option.setup, state, problem.operations[choice.operation].setup_state);
            if (setup + option.work > kLongestSearchTime) return false;
            const Disturbance::Place& place = open_work.disturbance().place(choice.operation);
            const double cost = (weights.setup_time + weights.machine_time) * static_cast<double>(setup) +
                                weights.cost * price +
                                (place.previous == before ? 0 : open_work.stability() * place.weight);
            single.links.push_back(
                {static_cast<std::int32_t>(setup + option.work), static_cast<std::int32_t>(option.work), cost});
        }
    }
    return true;
}

SingleMachine read_jobs(const OpenWork& open_work) {
    const Problem& problem = open_work.problem();
    const Weights& weights = problem.weights;
    const TimedPlan& history = open_work.history();
    SingleMachine single;
    single.ready = std::max<Seconds>(
        0, open_work.elapsed(history.free_at(problem.options[open_work.open().front().option].machine)));
    single.makespan_price = weights.makespan;
    single.least_makespan = makespan_so_far(history);
    if (!open_work.never_closes()) single.clock = [&](Seconds elapsed) { return clock_seconds(open_work, elapsed); };
    for (const Choice& choice : open_work.open()) {
        const Order& order = problem.orders[problem.operations[choice.operation].order];
        single.jobs.push_back({open_work.elapsed(open_work.ready(choice.operation)), order.due - problem.now,
                               order.weight * weights.tardiness, order.weight * weights.late_orders,
                               order.weight * weights.flow_time, order.due < kNever});
        if (order.due < kNever) single.max_lateness_price = weights.max_lateness;
    }
    // No lateness can be less than this, and it keeps the term finite.
    single.least_max_lateness = -kNever;
    for (const OrderIndex index : problem.orders.indices()) {
        const Time due = problem.orders[index].due;
        if (!history.selection()[index] || due >= kNever) continue;
        const Time end = history.is_complete(index) ? history.order_end(index) : problem.now;
        single.least_max_lateness = std::max(single.least_max_lateness, end - due);
    }
    return single;
}

}  // namespace

bool search_single_machine(OpenWork& open_work, const Budget& budget) {
    if (!is_single_machine(open_work)) return false;
    SingleMachine single = read_jobs(open_work);
    if (!read_links(open_work, single)) return false;

    const std::vector<Choice> choices(open_work.open().begin(), open_work.open().end());
    const auto choices_of = [&](const PricedOrder& order) {
        std::vector<Choice> ordered;
        ordered.reserve(choices.size());
        for (const std::int32_t job : order.jobs) ordered.push_back({choices[job].operation, choices[job].option});
        return ordered;
    };
    PricedOrder start{std::vector<std::int32_t>(choices.size())};
    std::iota(start.jobs.begin(), start.jobs.end(), 0);
    start.cost = single.cost(start.jobs);
    const double fixed_terms = open_work.offer(choices_of(start)).objective - start.cost;
    const double bound = single.lower_bound();
    // It knows no charge on an end but those for due dates, so a search that does gets half of the time.
    const bool is_exact = !open_work.features().has(Feature::kEndCharges);
    if (is_exact) open_work.raise_lower_bound(fixed_terms + bound);
    const Budget own_budget = is_exact ? budget : share_of(budget, 0.5);

    std::vector<PricedOrder> results(std::max(1U, budget.threads), start);
    on_threads(results.size(), [&](unsigned thread) {
        Meter meter(own_budget);
        Random random(budget.seed * 1000 + thread);
        search_sequences(single, bound, meter, random, results[thread], [&](double cost) {
            if (is_exact) open_work.report(fixed_terms + cost);
        });
    });
    for (const PricedOrder& result : results) {
        const Cost real = open_work.offer(choices_of(result));
        if (kCheckedBuild && is_exact)
            require_prediction(fixed_terms + result.cost, real.objective, "a sequence's cost");
    }
    return is_exact;
}

}  // namespace takt
