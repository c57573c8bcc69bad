#include "core/repair/repair.h"

#include <optional>

#include "core/construct/build.h"
#include "core/construct/first_plan.h"
#include "core/repair/frozen.h"
#include "core/repair/insertion.h"

namespace takt {
namespace {

/// The work that has no usable place in the published plan.
struct FreshWork {
    OperationFlags operations;
    OrderFlags orders;
    std::int32_t count = 0;
};

/// The operations that a long downtime now cuts into, and that another machine could take. A short one is sat out.
OperationFlags find_stranded(const Problem& problem, const PlanAndTimes& published) {
    constexpr Seconds kLongDowntime = 2 * kHour;
    Table<MachineIndex, Intervals> stops(problem.machines.size());
    for (const v1::Downtime& downtime : problem.scenario->downtimes()) {
        const Interval stop{std::max(problem.now, to_time(downtime.start())), to_time(downtime.end())};
        const MachineIndex machine = problem.machine_names.find(downtime.machine());
        if (machine && stop.end - stop.start > kLongDowntime) stops[machine].push_back(stop);
    }
    OperationFlags stranded(problem.operations.size());
    if (std::ranges::all_of(stops, &Intervals::empty)) return stranded;
    for (const Choice& choice : published.plan.choices) {
        if (problem.operations[choice.operation].options.size() < 2 || !choice.option) continue;
        const Option& option = problem.options[choice.option];
        const Timing& timing = published.timings[choice.operation];
        const auto cuts_in = [&](const Interval& stop) {
            return stop.start < timing.end && timing.start < stop.end &&
                   option.run_time->worked_by(timing.end) - option.run_time->worked_by(timing.start) < option.work;
        };
        if (option.machine && std::ranges::any_of(stops[option.machine], cuts_in)) stranded[choice.operation] = 1;
    }
    return stranded;
}

/// Work that is new, or released later than it was planned, and all that follows it. Left in its place, it would keep
/// its machine waiting. Operations that `given` marks count as fresh too.
FreshWork find_fresh_work(const Problem& problem, const PlanAndTimes& published, OperationFlags given) {
    FreshWork fresh{std::move(given), OrderFlags(problem.orders.size())};
    for (const OperationIndex index : problem.operations.indices()) {
        const Operation& operation = problem.operations[index];
        const bool is_open = !operation.has_started() && published.plan.selection[operation.order] == operation.routing;
        const bool is_put_off = operation.release > std::max(problem.now, published.timings[index].start);
        const auto is_fresh = [&](OperationIndex earlier) { return fresh.operations[earlier] != 0; };
        const bool is_loose = is_fresh(index) || !published.has_row(index) || is_put_off ||
                              std::ranges::any_of(operation.predecessors, is_fresh);
        fresh.operations[index] = is_open && is_loose ? 1 : 0;
        fresh.orders[operation.order] |= fresh.operations[index];
        fresh.count += fresh.operations[index];
    }
    return fresh;
}

bool is_on_time(const TimedPlan& timed, const OrderFlags& orders) {
    for (const OrderIndex index : orders.indices()) {
        const Order& order = timed.problem().orders[index];
        if (orders[index] != 0 && timed.order_end(index) > order.first_date()) return false;
    }
    return true;
}

/// Tries the fresh work at several degrees of haste, and times each in full.
Plan best_insertion(TimedPlan& timed, PlanAndTimes published, FreshWork fresh) {
    const Problem& problem = timed.problem();
    std::optional<Plan> best;
    std::vector<std::vector<Choice>> tried;
    for (const double slack_share : {kIdleTimeOnly, 0.5, 0.0, 0.8}) {
        std::vector<Choice> list = insert_operations(problem, published, fresh.operations, slack_share);
        if (std::ranges::find(tried, list) != tried.end()) continue;
        tried.push_back(list);
        Plan plan = time_plan(timed, {published.plan.selection, published.plan.reasons, std::move(list)}, fresh.orders);
        if (!best && plan.selection != published.plan.selection) {
            // An order that found no place is not tried again.
            published.plan.selection = plan.selection;
            published.plan.reasons = plan.reasons;
            fresh = find_fresh_work(problem, published, std::move(fresh.operations));
        }
        if (!best || plan.cost.better_than(best->cost)) best = std::move(plan);
        // On a large plant each try is felt by the operators who wait, and the search will go over it anyway.
        constexpr std::size_t kOperationsTimed = 10'000;
        if (fresh.count == 0 || (tried.size() > 1 && tried.size() * best->choices.size() > kOperationsTimed)) break;
        if (2 * best->choices.size() > kOperationsTimed && is_on_time(timed, fresh.orders)) break;
    }
    return std::move(*best);
}

Plan fit_in(TimedPlan& timed, const PlanAndTimes& published, const FreshWork& fresh) {
    if (fresh.count == 0) return time_plan(timed, published.plan, fresh.orders);
    const Problem& problem = timed.problem();
    Plan plan = best_insertion(timed, published, fresh);
    // Insertion judges by published times, which say little once much of the work is new.
    constexpr std::int32_t kFewOperations = 50;
    if (fresh.count > kFewOperations && 4 * fresh.count > std::ssize(published.plan.choices)) {
        Plan dispatched = best_dispatch(timed, {plan.selection, plan.reasons, frozen_choices(problem, published)});
        if (dispatched.cost.better_than(plan.cost) && keeps_frozen(problem, published, dispatched.choices)) {
            return dispatched;
        }
    }
    return plan;
}

/// `published` has its orders selected.
Plan repair_selected(TimedPlan& timed, PlanAndTimes& published, const InterimListener& on_interim = {}) {
    const Problem& problem = timed.problem();
    std::erase_if(published.plan.choices, [&](const Choice& choice) {
        const Operation& operation = problem.operations[choice.operation];
        return published.plan.selection[operation.order] != operation.routing;
    });
    const FreshWork fresh = find_fresh_work(problem, published, OperationFlags(problem.operations.size()));
    Plan plan = fit_in(timed, published, fresh);
    if (OperationFlags stranded = find_stranded(problem, published); std::ranges::count(stranded, 1) > 0) {
        const FreshWork moved = find_fresh_work(problem, published, std::move(stranded));
        Plan rerouted = fit_in(timed, published, moved);
        if (rerouted.cost.better_than(plan.cost))
            return mend(timed, published, moved.operations, std::move(rerouted), on_interim);
    }
    return mend(timed, published, fresh.operations, std::move(plan), on_interim);
}

std::int32_t count_unplanned(const Problem& problem, const Selection& selection) {
    std::int32_t count = 0;
    for (const OrderIndex order : problem.orders.indices())
        count += selection[order] || problem.orders[order].source->hold() ? 0 : 1;
    return count;
}

Plan reconsider_but(TimedPlan& timed, Plan plan, const Exclusions& excluded) {
    while (plan.cost.unplanned > 0) {
        PlanAndTimes standing = read_plan(timed, plan);
        select_orders(timed.problem(), standing.plan, excluded);
        if (standing.plan.selection == plan.selection) break;
        Plan again = repair_selected(timed, standing);
        if (again.cost.unplanned >= plan.cost.unplanned) break;
        plan = std::move(again);
    }
    return plan;
}

}  // namespace

RepairedPlan repair_plan(TimedPlan& timed, PlanAndTimes published, DeadEnds& dead_ends,
                         const InterimListener& on_interim) {
    const Problem& problem = timed.problem();
    const Selection before = published.plan.selection;
    const Exclusions excluded = dead_ends.hopeless_orders(timed, published.plan);
    select_orders(problem, published.plan, excluded);
    RepairedPlan repair{repair_selected(timed, published, on_interim)};
    Plan& plan = repair.plan;
    if (plan.cost.unplanned == 0) return repair;

    Plan afresh = empty_plan(problem);
    select_orders(problem, afresh, excluded);
    repair.least_unplanned = count_unplanned(problem, afresh.selection);
    if (plan.selection != before) plan = reconsider_but(timed, std::move(plan), excluded);
    if (plan.cost.unplanned <= repair.least_unplanned) return repair;
    Plan more = plan_more_behind_frozen(timed, published, plan, excluded);
    if (more.cost.unplanned < plan.cost.unplanned) plan = reconsider_but(timed, std::move(more), excluded);
    return repair;
}

Plan repair_plan(TimedPlan& timed, PlanAndTimes published) {
    DeadEnds dead_ends;
    return repair_plan(timed, std::move(published), dead_ends).plan;
}

Plan reconsider_unplanned(TimedPlan& timed, Plan plan) {
    const Exclusions excluded = DeadEnds().hopeless_orders(timed, plan);
    return reconsider_but(timed, std::move(plan), excluded);
}

Plan plan_more_behind_frozen(TimedPlan& timed, const PlanAndTimes& published, Plan plan, const Exclusions& excluded) {
    const Problem& problem = timed.problem();
    Plan draft{plan.selection, plan.reasons, frozen_choices(problem, published)};
    select_orders(problem, draft, excluded);
    if (draft.selection == plan.selection) return plan;
    Plan dispatched = best_dispatch(timed, draft);
    const bool plans_more =
        dispatched.cost.unplanned < plan.cost.unplanned && keeps_frozen(problem, published, dispatched.choices);
    return plans_more ? dispatched : plan;
}

}  // namespace takt
