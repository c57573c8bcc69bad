#include "core/construct/pins.h"

#include <ranges>

#include "core/construct/pass.h"

namespace takt {
namespace {

/// For each operation that a pin depends on, the latest start that could keep the pin. kNever for the others.
Table<OperationIndex, Time> latest_starts(const Problem& problem, const Plan& plan) {
    Table<OperationIndex, Time> latest(problem.operations.size(), kNever);
    Table<OrderIndex, Time> latest_ends(problem.orders.size(), kNever);
    for (const Choice& choice : std::views::reverse(plan.choices)) {
        const Operation& operation = problem.operations[choice.operation];
        Time end = latest_ends[operation.order];
        for (const OperationIndex later : operation.successors) {
            if (latest[later] < kNever)
                end = std::min(end, latest[later] - operation.min_wait - operation.transfer_out);
        }
        Time& start = latest[choice.operation];
        if (end < kNever) start = end - problem.least_work(choice.operation);
        if (operation.pinned_start == operation.release) start = operation.pinned_start;
        for (const OrderIndex earlier : problem.orders[operation.order].after) {
            latest_ends[earlier] = std::min(latest_ends[earlier], start);
        }
    }
    return latest;
}

/// Also counts the pins that have passed or that a release rules out, which every plan misses.
PinGuard plan_skeleton(TimedPlan& timed, const Plan& plan) {
    const Problem& problem = timed.problem();
    const Table<OperationIndex, Time> latest = latest_starts(problem, plan);
    std::vector<Choice> list = plan.choices;
    for (Choice& choice : list) choice = {choice.operation};
    std::ranges::stable_sort(list, {}, [&](const Choice& choice) { return latest[choice.operation]; });
    const Wishes wishes(problem, list);

    timed.reset(plan.selection);
    Units units(timed, OrderFlags(problem.orders.size(), 1), wishes.ranks);
    Table<UnitIndex, std::uint8_t> needed(units.indices().size());
    for (const Choice& choice : std::views::reverse(plan.choices)) {
        const Operation& operation = problem.operations[choice.operation];
        const UnitIndex unit = units.unit_of(choice.operation);
        const auto is_needed = [&](OperationIndex later) { return needed[units.unit_of(later)] != 0; };
        if (latest[choice.operation] < kNever || units.is_under_way(unit) || operation.status == Status::kSettingUp ||
            std::ranges::any_of(operation.successors, is_needed)) {
            needed[unit] = 1;
        }
    }
    Pass pass(timed, units, wishes);
    pass.restrict_to(std::move(needed));
    RankPicker picker(units, wishes.ranks);
    pass.run(picker);

    PinGuard guard{timed.choices(), timed.missed_pins()};
    for (const Choice& choice : plan.choices) {
        if (problem.operations[choice.operation].pinned_start < kNever && !timed.is_placed(choice.operation))
            ++guard.missed_pins;
    }
    return guard;
}

}  // namespace

void keep_pins(TimedPlan& timed, Plan& plan) {
    const Problem& problem = timed.problem();
    const auto could_be_kept = [&](const Choice& choice) {
        const Operation& operation = problem.operations[choice.operation];
        return operation.pinned_start == operation.release &&
               timed.timing(choice.operation).start != operation.pinned_start;
    };
    if (std::ranges::none_of(plan.choices, could_be_kept)) return;
    const PinGuard guard = plan_skeleton(timed, plan);
    if (guard.missed_pins >= plan.cost.missed_pins) return;

    Wishes wishes(problem, plan.choices);
    for (const Choice& choice : guard.skeleton) wishes.choices[choice.operation] = choice;
    timed.reset(plan.selection);
    Units units(timed, OrderFlags(problem.orders.size(), 1), wishes.ranks);
    wishes.keeps_machines = true;
    Pass pass(timed, units, wishes);
    pass.guard(guard);
    RankPicker picker(units, wishes.ranks);
    if (!pass.run(picker).empty() || !timed.cost().better_than(plan.cost)) return;
    plan.choices = timed.choices();
    plan.cost = timed.cost();
}

}  // namespace takt
