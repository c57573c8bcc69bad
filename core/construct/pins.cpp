#include "core/construct/pins.h"

#include <ranges>

#include "core/construct/pass.h"

namespace takt {
namespace {

/// For each task that a pin depends on, the latest start that could keep the pin. kNever for the others.
Table<TaskIndex, Time> latest_starts(const Problem& problem, const Plan& plan) {
    Table<TaskIndex, Time> latest(problem.tasks.size(), kNever);
    Table<OrderIndex, Time> latest_ends(problem.orders.size(), kNever);
    for (const Choice& choice : std::views::reverse(plan.choices)) {
        const Task& task = problem.tasks[choice.task];
        Time end = latest_ends[task.order];
        for (const TaskIndex later : task.successors) {
            if (latest[later] < kNever) end = std::min(end, latest[later] - task.min_wait - task.transfer_out);
        }
        Time& start = latest[choice.task];
        if (end < kNever) start = end - problem.least_work(choice.task);
        if (task.pinned_start == task.release) start = task.pinned_start;
        for (const OrderIndex earlier : problem.orders[task.order].after) {
            latest_ends[earlier] = std::min(latest_ends[earlier], start);
        }
    }
    return latest;
}

/// Also counts the pins that have passed or that a release rules out, which every plan misses.
PinGuard plan_skeleton(Board& board, const Plan& plan) {
    const Problem& problem = board.problem();
    const Table<TaskIndex, Time> latest = latest_starts(problem, plan);
    std::vector<Choice> list = plan.choices;
    for (Choice& choice : list) choice = {choice.task};
    std::ranges::stable_sort(list, {}, [&](const Choice& choice) { return latest[choice.task]; });
    const Wishes wishes(problem, list);

    board.reset(plan.selection);
    Units units(board, OrderFlags(problem.orders.size(), 1), wishes.ranks);
    Table<UnitIndex, std::uint8_t> needed(units.indices().size());
    for (const Choice& choice : std::views::reverse(plan.choices)) {
        const Task& task = problem.tasks[choice.task];
        const UnitIndex unit = units.unit_of(choice.task);
        const auto is_needed = [&](TaskIndex later) { return needed[units.unit_of(later)] != 0; };
        if (latest[choice.task] < kNever || units.is_under_way(unit) || task.stage == Stage::kSettingUp ||
            std::ranges::any_of(task.successors, is_needed)) {
            needed[unit] = 1;
        }
    }
    Pass pass(board, units, wishes);
    pass.restrict_to(std::move(needed));
    RankPicker picker(units, wishes.ranks);
    pass.run(picker);

    PinGuard guard{board.choices(), board.missed_pins()};
    for (const Choice& choice : plan.choices) {
        if (problem.tasks[choice.task].pinned_start < kNever && !board.is_placed(choice.task)) ++guard.missed_pins;
    }
    return guard;
}

}  // namespace

void keep_pins(Board& board, Plan& plan) {
    const Problem& problem = board.problem();
    const auto could_be_kept = [&](const Choice& choice) {
        const Task& task = problem.tasks[choice.task];
        return task.pinned_start == task.release && board.timing(choice.task).start != task.pinned_start;
    };
    if (std::ranges::none_of(plan.choices, could_be_kept)) return;
    const PinGuard guard = plan_skeleton(board, plan);
    if (guard.missed_pins >= plan.cost.missed_pins) return;

    Wishes wishes(problem, plan.choices);
    for (const Choice& choice : guard.skeleton) wishes.choices[choice.task] = choice;
    board.reset(plan.selection);
    Units units(board, OrderFlags(problem.orders.size(), 1), wishes.ranks);
    wishes.keeps_machines = true;
    Pass pass(board, units, wishes);
    pass.guard(guard);
    RankPicker picker(units, wishes.ranks);
    if (!pass.run(picker).empty() || !board.cost().better_than(plan.cost)) return;
    plan.choices = board.choices();
    plan.cost = board.cost();
}

}  // namespace takt
