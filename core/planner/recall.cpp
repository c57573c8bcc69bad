#include "core/planner/recall.h"

#include "core/construct/selection.h"
#include "core/model/defaults.h"

namespace takt {
namespace {

RoutingIndex routing_of_row(const Problem& problem, OrderIndex order, const v1::Operation& row) {
    const Range<RoutingIndex> routings = problem.orders[order].routings;
    for (const RoutingIndex routing : routings) {
        if (routings.size() == 1 || problem.routings[routing].route->id() == row.route()) return routing;
    }
    return {};
}

/// Tells a task from the others of its routing.
struct TaskName {
    Id step;
    std::uint32_t lot = 1;
};

bool is_named(const Problem& problem, TaskIndex index, const TaskName& name) {
    const Task& task = problem.tasks[index];
    return name.step == task.step->id() && problem.lots[task.lot].number == name.lot;
}

TaskIndex find_task(const Problem& problem, RoutingIndex index, const TaskName& name) {
    const OrderRouting& routing = problem.routings[index];
    Range<TaskIndex> tasks = routing.tasks;
    const auto number = [&](TaskIndex task) { return problem.lots[problem.tasks[task].lot].number; };
    if (routing.route->min_lot() <= 0) {
        // Fixed lots stand in the order of their numbers.
        for (std::int32_t high = tasks.last; tasks.first < high;) {
            const std::int32_t middle = (tasks.first + high) / 2;
            if (number({middle}) < name.lot) {
                tasks.first = middle + 1;
            } else {
                high = middle;
            }
        }
    }
    for (const TaskIndex task : tasks) {
        if (is_named(problem, task, name)) return task;
    }
    return {};
}

}  // namespace

Recalled recall(const Problem& problem, const v1::Schedule& schedule) {
    Recalled recalled{empty_plan(problem), Table<TaskIndex, Timing>(problem.tasks.size(), {.start = kNever})};
    Plan& plan = recalled.plan;
    plan.choices.reserve(schedule.operations_size());
    const bool keeps_idle_time = problem.rewards_waiting();
    bool is_in_order = true;
    // A routing's rows mostly come in the order of its tasks.
    Table<RoutingIndex, TaskIndex> expected(problem.routings.size());
    for (const v1::Operation& row : schedule.operations()) {
        const OrderIndex order = problem.order_names.find(row.order());
        const RoutingIndex routing = order && !row.auxiliary() ? routing_of_row(problem, order, row) : RoutingIndex();
        if (!routing) continue;
        const TaskName name{row.step(), lot_of(row)};
        TaskIndex task = expected[routing];
        if (!task || !is_named(problem, task, name)) task = find_task(problem, routing, name);
        if (task && task.value + 1 < problem.routings[routing].tasks.last) expected[routing] = {task.value + 1};
        if (!task || problem.tasks[task].has_started() || recalled.has_row(task)) continue;
        plan.selection[order] = routing;
        const Timing& timing =
            recalled.timings[task] = {to_time(row.setup_start()), to_time(row.setup_end()), to_time(row.start()),
                                      to_time(row.end()), to_time(row.leave())};
        const bool waits = keeps_idle_time && problem.tasks[task].pinned_start >= kNever;
        plan.choices.push_back({task, problem.option_on(task, problem.machine_names.find(row.machine())),
                                waits ? timing.start : kLongAgo});
        for (const TaskIndex later : problem.tasks[task].successors)
            is_in_order = is_in_order && !recalled.has_row(later);
    }
    if (!is_in_order) {
        std::ranges::stable_sort(plan.choices, {},
                                 [&](const Choice& choice) { return recalled.timings[choice.task].start; });
    }
    return recalled;
}

Recalled recall(Board& board, Plan plan) {
    if (board.selection() != plan.selection || board.choices() != plan.choices) board.load(plan);
    Recalled recalled{std::move(plan), Table<TaskIndex, Timing>(board.problem().tasks.size(), {.start = kNever})};
    for (const Choice& choice : recalled.plan.choices) recalled.timings[choice.task] = board.timing(choice.task);
    return recalled;
}

std::vector<Choice> translate(const Problem& from, const std::vector<Choice>& choices, const Problem& to) {
    Table<MachineIndex, OptionIndex> stand_ins(to.machines.size());
    for (const OptionIndex option : to.options.indices()) {
        const MachineIndex machine = to.options[option].machine;
        if (machine && (!stand_ins[machine] || to.options[option].also.empty())) stand_ins[machine] = option;
    }
    std::vector<Choice> translated;
    for (const Choice& choice : choices) {
        const Task& task = from.tasks[choice.task];
        const MachineIndex machine = from.options[choice.option].machine;
        const TaskIndex same = find_task(to, task.routing, {task.step->id(), from.lots[task.lot].number});
        const OptionIndex option =
            same && to.tasks[same].quantity == task.quantity ? to.option_on(same, machine) : OptionIndex();
        if (option) {
            translated.push_back({same, option});
        } else if (machine && stand_ins[machine]) {
            translated.push_back({{}, stand_ins[machine]});
        }
    }
    return translated;
}

}  // namespace takt
