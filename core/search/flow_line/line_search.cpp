#include "core/search/flow_line/line_search.h"

#include <bit>
#include <numeric>

#include "core/construct/build.h"
#include "core/construct/shop_shape.h"
#include "core/search/flow_line/due_date_sequencer.h"
#include "core/search/flow_line/iterated_greedy.h"
#include "core/search/flow_line/line_reading.h"
#include "core/search/flow_line/sequencer.h"
#include "core/search/frame/prediction.h"
#include "core/search/graph/operation_graph.h"
#include "core/search/makespan/goal.h"

namespace takt {
namespace {

constexpr std::int32_t kMostNoWaitJobs = 2000;
/// Some of them only in the forms that read_line takes.
constexpr Features kFlowLineFeatures{Feature::kSetups,    Feature::kAttachedSetups, Feature::kMaxWaits,
                                     Feature::kBuffers,   Feature::kLines,          Feature::kBoundByHistory,
                                     Feature::kDeadlines, Feature::kEndCharges};

/// The first few moves from the published order gain the most for what they disturb.
void offer_first_moves(OpenWork& open_work, const LineReading& reading, Runner& runner, TimedOrder& order) {
    if (reading.line.coupling == FlowLine::Coupling::kNoWait) return;
    const LaneLine lanes(reading.line, order.makespan);
    IteratedGreedy greedy(lanes, runner);
    for (unsigned moves = 1; greedy.step_down(order); ++moves) {
        if (std::has_single_bit(moves)) open_work.offer(reading.choices(order.jobs));
    }
}

bool has_end_costs_alone(const OpenWork& open_work) {
    const Weights& weights = open_work.problem().weights;
    return !open_work.problem().rewards_waiting() && weights.tardiness + weights.flow_time + weights.late_orders > 0;
}

/// The general search follows where lots may overtake, or where setups or changes to the published plan have a price.
bool search_for_due_dates(OpenWork& open_work, const LineReading& reading, const Budget& budget) {
    if (reading.line.coupling == FlowLine::Coupling::kNoWait || !graph::OperationGraph::can_hold(open_work))
        return false;
    const Weights& weights = open_work.problem().weights;
    const bool prices_setups =
        !reading.line.setups.empty() && weights.setup_time + weights.machine_time + weights.cost > 0;
    const double share = !reading.keeps_order || open_work.stability() > 0 ? 0.4 : prices_setups ? 0.8 : 1;
    sequence_for_due_dates(open_work, reading, share_of(budget, share));
    return share == 1;
}

}  // namespace

bool search_flow_line(OpenWork& open_work, const Budget& budget) {
    if (!open_work.features().are_within(kFlowLineFeatures)) return false;
    const std::optional<MakespanGoal> goal = MakespanGoal::of(open_work);
    if (!goal && !has_end_costs_alone(open_work)) return false;
    TimedPlan timed(open_work.problem());
    timed.reset(open_work.best().selection);
    for (const Choice& choice : open_work.frozen()) timed.place(choice);
    std::vector<OperationIndex> open;
    for (const Choice& choice : open_work.open()) open.push_back(choice.operation);
    const Result<LineReading> reading = read_line(timed, open, [&](Time time) { return open_work.elapsed(time); });
    if (!reading || reading->line.jobs < 2) return false;
    const FlowLine& line = reading->line;
    if (!goal || open_work.features().has(Feature::kDeadlines) || open_work.features().has(Feature::kEndCharges))
        return search_for_due_dates(open_work, *reading, budget);
    if (line.coupling == FlowLine::Coupling::kNoWait && (line.has_releases() || line.jobs > kMostNoWaitJobs))
        return false;

    const bool is_stable = open_work.stability() > 0;
    const bool is_whole_search = reading->keeps_order && !is_stable;
    const Budget own_budget = share_of(budget, is_whole_search ? 1 : 0.5);
    const auto objective = [&](std::int32_t makespan) { return goal->objective(makespan * reading->tick); };
    const std::int32_t bound = line.lower_bound();
    Runners runners(own_budget, bound, [&](std::int32_t makespan) {
        if (!is_stable) open_work.report(objective(makespan));
    });
    TimedOrder best{JobOrder(line.jobs)};
    std::iota(best.jobs.begin(), best.jobs.end(), 0);
    best.makespan = line.makespan(best.jobs);
    if (is_stable) offer_first_moves(open_work, *reading, runners.first(), best);
    sequence_line(line, runners, best);
    require_prediction(best.makespan, line.makespan(best.jobs), "the line's makespan");
    open_work.offer(reading->choices(best.jobs), objective(best.makespan));

    if (reading->keeps_order) {
        open_work.raise_lower_bound(objective(runners.bound()));
    } else if (reading->under_way.empty()) {
        open_work.raise_lower_bound(objective(bound));
    }
    return is_whole_search || open_work.is_proven_best();
}

Result<Plan> plan_by_neh(TimedPlan& timed, const Plan& draft) {
    const Problem& problem = timed.problem();
    const std::vector<OperationIndex> open = lay_history(timed, draft);
    std::vector<Choice> choices = timed.choices();
    const Result<LineReading> reading = read_line(timed, open, [&](Time time) { return time - problem.now; });
    if (!reading) return fail("the method needs a flow line, but {}", reading.error().message);
    const JobOrder order = reading->line.jobs > 0 ? neh_order(LaneLine(reading->line, INT32_MAX)).jobs : JobOrder();
    std::ranges::copy(reading->choices(order), std::back_inserter(choices));
    return time_plan(timed, {draft.selection, draft.reasons, std::move(choices)}, OrderFlags(problem.orders.size()));
}

}  // namespace takt
