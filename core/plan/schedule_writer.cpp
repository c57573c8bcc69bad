#include "core/plan/schedule_writer.h"

#include <fmt/core.h>

#include "core/model/defaults.h"
#include "core/model/quantities.h"
#include "core/plan/order_warnings.h"

namespace takt {
namespace {

void name_option(const Problem& problem, OptionIndex option, v1::Operation& row) {
    if (const std::string& id = problem.option_sources[option]->id(); !id.empty()) row.set_option(id);
}

/// `count` is the number of rows written so far.
void write_rows(const TimedPlan& timed, OperationIndex index, v1::Schedule& schedule, int& count) {
    const Problem& problem = timed.problem();
    const Operation& operation = problem.operations[index];
    const Option& option = problem.options[timed.option(index)];
    const auto write = [&](MachineIndex machine, const Timing& timing, bool is_auxiliary) {
        if (count == schedule.operations_size()) schedule.add_operations();
        v1::Operation& row = *schedule.mutable_operations(count++);
        write_row(problem, operation, machine, timing, row);
        row.set_auxiliary(is_auxiliary);
        if (!is_auxiliary) name_option(problem, timed.option(index), row);
        timed.write_decisions(index, machine, row);
    };
    write(option.machine, timed.timing(index), false);
    for (const AuxiliaryIndex auxiliary : option.also) {
        write(problem.auxiliaries[auxiliary].machine, timed.auxiliary_timing(index, auxiliary), true);
    }
}

template <typename... Args>
void warn(v1::Schedule& schedule, const Problem& problem, const Operation& operation,
          fmt::format_string<Args...> format, Args&&... args) {
    schedule.add_warnings(fmt::format(
        R"(order "{}", step "{}", lot {}: {})", problem.orders[operation.order].source->id(), operation.step->id(),
        problem.lots[operation.lot].number, fmt::format(format, std::forward<Args>(args)...)));
}

void warn_of_planned(const TimedPlan& timed, OperationIndex index, v1::Schedule& schedule) {
    const Problem& problem = timed.problem();
    const Operation& operation = problem.operations[index];
    const Time start = timed.timing(index).start;
    if (operation.pinned_start < kNever && start != operation.pinned_start) {
        warn(schedule, problem, operation, "its pinned start {} {}, so it starts at {}",
             format_instant(operation.pinned_start),
             operation.pinned_start < problem.now ? "has passed" : "cannot be kept", format_instant(start));
    }
    for (const OperationIndex before : operation.predecessors) {
        const Operation& earlier = problem.operations[before];
        if (const Seconds age = timed.timing(index).end - timed.timing(before).end; age > earlier.shelf_life) {
            warn(schedule, problem, operation, R"(it ends {} after step "{}", whose shelf_life is {})",
                 format_span(age), earlier.step->id(), format_span(earlier.shelf_life));
        }
        const Seconds wait = start - earlier.transfer_out - timed.timing(before).end;
        if (wait <= earlier.max_wait || operation.had_begun) continue;
        warn(schedule, problem, operation, R"(it waits {} after step "{}", whose max_wait is {})", format_span(wait),
             earlier.step->id(), format_span(earlier.max_wait));
    }
}

void warn_of_fact(const TimedPlan& timed, OperationIndex index, Table<MachineIndex, OrderIndex>& running,
                  v1::Schedule& schedule) {
    const Problem& problem = timed.problem();
    const Operation& operation = problem.operations[index];
    const MachineIndex machine = problem.options[operation.options[0]].machine;
    if (!machine) return;
    const Machine& place = problem.machines[machine];
    const std::string& name = place.source->id();
    if (operation.status == Status::kDone) {
        const bool may_hold = operation.stays_in_machine() || place.has_buffer;
        if (operation.may_block && may_hold && !timed.selection()[operation.order]) {
            warn(schedule, problem, operation, "the order is not planned, so take the lot out of machine \"{}\"", name);
        }
        return;
    }
    if (std::ranges::none_of(operation.step->options(), [&](const v1::Option& way) { return way.machine() == name; })) {
        warn(schedule, problem, operation, "it is on machine \"{}\", which is none of the step's options", name);
    }
    if (operation.status != Status::kRunning) return;
    if (const OrderIndex other = std::exchange(running[machine], operation.order); other && !timed.shares_load(index)) {
        warn(schedule, problem, operation, R"(it runs on machine "{}" while order "{}" is still running there)", name,
             problem.orders[other].source->id());
    }
    const Time from = std::max(operation.fact.start, problem.now);
    if (!operation.pausable && place.open->fit(from, 0, operation.fact.end - from) != from &&
        from < operation.fact.end) {
        warn(schedule, problem, operation, "it may not pause, but machine \"{}\" stops before it ends", name);
    }
}

void warn_of_order(const TimedPlan& timed, OrderIndex index, v1::Schedule& schedule) {
    const Order& order = timed.problem().orders[index];
    if (!timed.selection()[index] || order.finished) return;
    const std::string& name = order.source->id();
    if (const Seconds late = timed.order_end(index) - order.deadline; late > 0) {
        schedule.add_warnings(fmt::format(R"(order "{}": it ends {} after its deadline)", name, format_span(late)));
    }
    if (const Seconds late = timed.order_end(index) - order.promised; late > 0) {
        schedule.add_warnings(fmt::format(R"(order "{}": it ends {} after it is promised)", name, format_span(late)));
    }
    double scrapped = 0;
    for (const v1::Progress& fact : order.source->progress()) {
        if (!is_done(fact)) continue;
        scrapped += fact.scrap();
        if (!fact.machine().empty() || fact.has_start()) continue;
        const OrderRouting& routing = timed.problem().routings[timed.selection()[index]];
        const Steps& steps = order.source->steps().empty() ? routing.route->steps() : order.source->steps();
        const int step = find_step(steps, fact.step());
        if (step < 0 ||
            std::ranges::any_of(steps[step].options(), [](const auto& way) { return way.machine().empty(); })) {
            continue;
        }
        schedule.add_warnings(fmt::format(R"(order "{}", step "{}", lot {}: it was skipped, and counts as done)", name,
                                          fact.step(), lot_of(fact)));
    }
    // Scrap within the planned yield, or within a surplus, is no loss.
    const OrderRouting& planned = timed.problem().routings[timed.selection()[index]];
    if (scrapped > 0 && planned.output < quantity_of(*order.source)) {
        schedule.add_warnings(fmt::format(R"(order "{}": {} of {} are scrap, so it will fall short)", name, scrapped,
                                          quantity_of(*order.source)));
    }
}

void write_unplanned(const Problem& problem, const Plan& plan, v1::Schedule& schedule) {
    for (const OrderIndex order : problem.orders.indices()) {
        if (plan.reasons[order].empty()) continue;
        v1::Unplanned& unplanned = *schedule.add_unplanned();
        unplanned.set_order(problem.orders[order].source->id());
        unplanned.set_reason(plan.reasons[order]);
    }
}

}  // namespace

void write_row(const Problem& problem, const Operation& operation, MachineIndex machine, const Timing& timing,
               v1::Operation& row) {
    row.set_order(problem.orders[operation.order].source->id());
    // Even an empty text costs an allocation.
    if (const std::string& route = problem.routings[operation.routing].route->id(); route != row.route())
        row.set_route(route);
    row.set_step(operation.step->id());
    row.set_lot(problem.lots[operation.lot].number);
    row.set_machine((machine ? *problem.machines[machine].source : v1::Machine::default_instance()).id());
    row.set_quantity(operation.quantity);
    row.clear_part();
    if (operation.part > 0) row.set_part(operation.part);
    row.clear_option();
    row.clear_load();
    row.clear_cleaning();
    row.clear_assignments();
    row.mutable_setup_start()->set_seconds(timing.setup_start);
    row.mutable_setup_end()->set_seconds(timing.setup_end);
    row.mutable_start()->set_seconds(timing.start);
    row.mutable_end()->set_seconds(timing.end);
    row.mutable_leave()->set_seconds(timing.leave);
}

void write_beginning(const TimedPlan& timed, std::size_t choices, v1::Schedule& schedule,
                     std::vector<std::unique_ptr<v1::Operation>>& spare_rows) {
    const Problem& problem = timed.problem();
    auto& rows = *schedule.mutable_operations();
    for (; !spare_rows.empty(); spare_rows.pop_back()) rows.AddAllocated(spare_rows.back().release());
    schedule.mutable_now()->set_seconds(problem.now);
    int count = 0;
    for (const OperationIndex operation : problem.facts) {
        if (problem.operations[operation].status == Status::kRunning) write_rows(timed, operation, schedule, count);
    }
    for (const Choice& choice : std::span(timed.choices()).first(choices))
        write_rows(timed, choice.operation, schedule, count);
    while (rows.size() > count) spare_rows.emplace_back(rows.ReleaseLast());
}

v1::Schedule write_rows_of(const Problem& problem, const PlanAndTimes& published) {
    v1::Schedule schedule;
    for (const Choice& choice : published.plan.choices) {
        const MachineIndex machine = choice.option ? problem.options[choice.option].machine : MachineIndex();
        write_row(problem, problem.operations[choice.operation], machine, published.timings[choice.operation],
                  *schedule.add_operations());
        if (choice.option) name_option(problem, choice.option, *schedule.mutable_operations()->rbegin());
    }
    write_unplanned(problem, published.plan, schedule);
    return schedule;
}

v1::Schedule write_schedule(const TimedPlan& timed, const Plan& plan, v1::Schedule spare) {
    const Problem& problem = timed.problem();
    v1::Schedule schedule;
    schedule.mutable_operations()->Swap(spare.mutable_operations());
    int count = 0;
    schedule.mutable_now()->set_seconds(problem.now);
    schedule.mutable_operations()->Reserve(static_cast<int>(problem.facts.size() + plan.choices.size()));
    Table<MachineIndex, OrderIndex> running(problem.machines.size());
    for (const OperationIndex operation : problem.facts) {
        if (problem.operations[operation].status == Status::kRunning) write_rows(timed, operation, schedule, count);
        warn_of_fact(timed, operation, running, schedule);
    }
    for (const Choice& choice : plan.choices) {
        prefetch_ahead(problem, plan.choices, choice);
        write_rows(timed, choice.operation, schedule, count);
        warn_of_planned(timed, choice.operation, schedule);
    }
    schedule.mutable_operations()->DeleteSubrange(count, schedule.operations_size() - count);
    for (const OrderIndex order : problem.orders.indices()) warn_of_order(timed, order, schedule);
    write_order_warnings(timed, plan, schedule);
    write_unplanned(problem, plan, schedule);
    return schedule;
}

}  // namespace takt
