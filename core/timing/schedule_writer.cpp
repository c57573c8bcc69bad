#include "core/timing/schedule_writer.h"

#include <fmt/core.h>

#include "core/model/defaults.h"
#include "core/model/routing.h"

namespace takt {
namespace {

/// `count` is the number of rows written so far.
void write_rows(const Board& board, TaskIndex index, v1::Schedule& schedule, int& count) {
    const Problem& problem = board.problem();
    const Task& task = problem.tasks[index];
    const Option& option = problem.options[board.option(index)];
    const auto write = [&](MachineIndex machine, const Timing& timing, bool is_auxiliary) {
        if (count == schedule.operations_size()) schedule.add_operations();
        v1::Operation& row = *schedule.mutable_operations(count++);
        write_row(problem, task, machine, timing, row);
        row.set_auxiliary(is_auxiliary);
    };
    write(option.machine, board.timing(index), false);
    for (const AuxiliaryIndex auxiliary : option.also) {
        write(problem.auxiliaries[auxiliary].machine, board.auxiliary_timing(index, auxiliary), true);
    }
}

template <typename... Args>
void warn(v1::Schedule& schedule, const Problem& problem, const Task& task, fmt::format_string<Args...> format,
          Args&&... args) {
    schedule.add_warnings(fmt::format(R"(order "{}", step "{}", lot {}: {})", problem.orders[task.order].source->id(),
                                      task.step->id(), problem.lots[task.lot].number,
                                      fmt::format(format, std::forward<Args>(args)...)));
}

void warn_of_planned(const Board& board, TaskIndex index, v1::Schedule& schedule) {
    const Problem& problem = board.problem();
    const Task& task = problem.tasks[index];
    const Time start = board.timing(index).start;
    if (task.pinned_start < kNever && start != task.pinned_start) {
        warn(schedule, problem, task, "its pinned start {} {}, so it starts at {}", format_instant(task.pinned_start),
             task.pinned_start < problem.now ? "has passed" : "cannot be kept", format_instant(start));
    }
    for (const TaskIndex before : task.predecessors) {
        const Task& earlier = problem.tasks[before];
        const Seconds wait = start - earlier.transfer_out - board.timing(before).end;
        if (wait <= earlier.max_wait) continue;
        warn(schedule, problem, task, R"(it waits {} after step "{}", whose max_wait is {})", format_span(wait),
             earlier.step->id(), format_span(earlier.max_wait));
    }
}

void warn_of_fact(const Board& board, TaskIndex index, Table<MachineIndex, OrderIndex>& running,
                  v1::Schedule& schedule) {
    const Problem& problem = board.problem();
    const Task& task = problem.tasks[index];
    const MachineIndex machine = problem.options[task.options[0]].machine;
    if (!machine) return;
    const Machine& place = problem.machines[machine];
    const std::string& name = place.source->id();
    if (task.stage == Stage::kDone) {
        const bool may_hold = task.transfer_out > 0 || place.has_buffer;
        if (task.may_block && may_hold && !board.selection()[task.order]) {
            warn(schedule, problem, task, "the order is not planned, so take the lot out of machine \"{}\"", name);
        }
        return;
    }
    if (std::ranges::none_of(task.step->options(), [&](const v1::Option& way) { return way.machine() == name; })) {
        warn(schedule, problem, task, "it is on machine \"{}\", which is none of the step's options", name);
    }
    if (task.stage != Stage::kRunning) return;
    if (const OrderIndex other = std::exchange(running[machine], task.order)) {
        warn(schedule, problem, task, R"(it runs on machine "{}" while order "{}" is still running there)", name,
             problem.orders[other].source->id());
    }
    const Time from = std::max(task.fact.start, problem.now);
    if (!task.pausable && place.open->fit(from, 0, task.fact.end - from) != from && from < task.fact.end) {
        warn(schedule, problem, task, "it may not pause, but machine \"{}\" stops before it ends", name);
    }
}

void warn_of_order(const Board& board, OrderIndex index, v1::Schedule& schedule) {
    const Order& order = board.problem().orders[index];
    if (!board.selection()[index] || order.finished) return;
    const std::string& name = order.source->id();
    if (const Seconds late = board.order_end(index) - order.deadline; late > 0) {
        schedule.add_warnings(fmt::format(R"(order "{}": it ends {} after its deadline)", name, format_span(late)));
    }
    double scrapped = 0;
    for (const v1::Progress& fact : order.source->progress()) {
        if (!is_done(fact)) continue;
        scrapped += fact.scrap();
        if (!fact.machine().empty() || fact.has_start()) continue;
        const OrderRouting& routing = board.problem().routings[board.selection()[index]];
        const Steps& steps = order.source->steps().empty() ? routing.route->steps() : order.source->steps();
        const int step = find_step(steps, fact.step());
        if (step < 0 ||
            std::ranges::any_of(steps[step].options(), [](const auto& way) { return way.machine().empty(); })) {
            continue;
        }
        schedule.add_warnings(fmt::format(R"(order "{}", step "{}", lot {}: it was skipped, and counts as done)", name,
                                          fact.step(), lot_of(fact)));
    }
    if (scrapped > 0) {
        schedule.add_warnings(fmt::format(R"(order "{}": {} of {} are scrap, so it will fall short)", name, scrapped,
                                          quantity_of(*order.source)));
    }
}

}  // namespace

void write_row(const Problem& problem, const Task& task, MachineIndex machine, const Timing& timing,
               v1::Operation& row) {
    row.set_order(problem.orders[task.order].source->id());
    // Even an empty text costs an allocation.
    if (const std::string& route = problem.routings[task.routing].route->id(); route != row.route())
        row.set_route(route);
    row.set_step(task.step->id());
    row.set_lot(problem.lots[task.lot].number);
    row.set_machine((machine ? *problem.machines[machine].source : v1::Machine::default_instance()).id());
    row.set_quantity(task.quantity);
    row.mutable_setup_start()->set_seconds(timing.setup_start);
    row.mutable_setup_end()->set_seconds(timing.setup_end);
    row.mutable_start()->set_seconds(timing.start);
    row.mutable_end()->set_seconds(timing.end);
    row.mutable_leave()->set_seconds(timing.leave);
}

v1::Schedule write_schedule(const Board& board, const Plan& plan, v1::Schedule spare) {
    const Problem& problem = board.problem();
    v1::Schedule schedule;
    schedule.mutable_operations()->Swap(spare.mutable_operations());
    int count = 0;
    schedule.mutable_now()->set_seconds(problem.now);
    schedule.mutable_operations()->Reserve(static_cast<int>(problem.facts.size() + plan.choices.size()));
    Table<MachineIndex, OrderIndex> running(problem.machines.size());
    for (const TaskIndex task : problem.facts) {
        if (problem.tasks[task].stage == Stage::kRunning) write_rows(board, task, schedule, count);
        warn_of_fact(board, task, running, schedule);
    }
    for (const Choice& choice : plan.choices) {
        prefetch_ahead(problem, plan.choices, choice);
        write_rows(board, choice.task, schedule, count);
        warn_of_planned(board, choice.task, schedule);
    }
    schedule.mutable_operations()->DeleteSubrange(count, schedule.operations_size() - count);
    for (const OrderIndex order : problem.orders.indices()) {
        warn_of_order(board, order, schedule);
        if (plan.reasons[order].empty()) continue;
        v1::Unplanned& unplanned = *schedule.add_unplanned();
        unplanned.set_order(problem.orders[order].source->id());
        unplanned.set_reason(plan.reasons[order]);
    }
    return schedule;
}

}  // namespace takt
