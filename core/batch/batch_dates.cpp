#include "core/batch/batch_dates.h"

#include <fmt/core.h>

#include <map>

#include "core/batch/needs.h"
#include "core/timing/slot.h"
#include "core/timing/stock_book.h"
#include "proto/values/text.h"

namespace takt {
namespace {

void allot_bought_materials(const Problem& problem, EarliestBegins& found) {
    const Table<TaskIndex, Seconds> leads = lead_times(problem);
    std::vector<TaskIndex> drawing;
    for (const OrderIndex order : problem.orders.indices()) {
        for (const TaskIndex task : reckoned_tasks(problem, order)) {
            if (!problem.tasks[task].draws.empty()) drawing.push_back(task);
        }
    }
    std::ranges::stable_sort(drawing, {}, [&](TaskIndex task) { return expected_start(problem, task, leads); });
    Names<MaterialIndex> made;
    for (const v1::Route& route : problem.scenario->plant().routes()) made.intern(route.product());
    for (const v1::Order& order : problem.scenario->orders()) made.intern(order.product());

    StockBook stocks(problem);
    for (const TaskIndex index : drawing) {
        const Task& task = problem.tasks[index];
        const Seconds into_batch = leads[batch_of(problem, index)[0]] - leads[index];
        for (const Draw& draw : task.draws) {
            const std::string& material = problem.materials[draw.material]->id();
            if (made.find(material)) continue;
            const Time there = stocks.available(draw, problem.now);
            if (there >= kNever) {
                found.warnings.push_back(
                    fmt::format("stock and deliveries of {} do not cover the {:.10g} that {} draws", quote(material),
                                draw.quantity, task_name(problem, index)));
                continue;
            }
            stocks.move(draw.material, there, -draw.quantity);
            found.supplied[task.order] = std::max(found.supplied[task.order], there - std::max<Seconds>(0, into_batch));
        }
    }
}

Time earliest_open_start(const Problem& problem, const ResourceBook& idle, const Task& task, Time from) {
    Time earliest = kNever;
    for (const OptionIndex index : task.options) {
        const Option& option = problem.options[index];
        const std::vector<AuxiliaryRequest> also(option.also.size(), {.free = from});
        Obstacle obstacle = Obstacle::kNone;
        const SlotRequest request{.task = &task, .option = &option, .ready = from, .free = from, .also = also};
        earliest = std::min(earliest, earliest_slot(problem, idle, request, obstacle).start);
    }
    return earliest < kNever ? earliest : from;
}

}  // namespace

Time expected_start(const Problem& problem, TaskIndex task, const Table<TaskIndex, Seconds>& leads) {
    const Task& asked = problem.tasks[task];
    const Order& order = problem.orders[asked.order];
    if (asked.pinned_start < kNever) return asked.release;
    if (date_of(order) >= kNever || !order.source->progress().empty()) return asked.release;
    return std::max(asked.release, date_of(order) - leads[task]);
}

Range<TaskIndex> reckoned_tasks(const Problem& problem, OrderIndex order) {
    const Order& asked = problem.orders[order];
    if (asked.source->hold()) return {};
    for (const RoutingIndex routing : asked.routings) {
        if (problem.routings[routing].fault.empty()) return problem.routings[routing].tasks;
    }
    return {};
}

Time latest_finish(const Problem& problem, OrderIndex order, Time needed) {
    const Range<TaskIndex> tasks = reckoned_tasks(problem, order);
    if (tasks.empty()) return needed;
    Time latest = kLongAgo;
    for (const OptionIndex option : problem.tasks[tasks[tasks.size() - 1]].options) {
        const WorkingTime& time = *problem.options[option].run_time;
        // Calendars are written out only so far.
        if (time.run(needed, 1).start >= kNever) return needed;
        latest = std::max(latest, time.start_at(time.worked_by(needed) - 1) + 1);
    }
    return latest > problem.now ? std::min(latest, needed) : needed;
}

EarliestBegins earliest_begins(const Problem& problem) {
    EarliestBegins found{Table<OrderIndex, Time>(problem.orders.size(), problem.now),
                         Table<OrderIndex, Time>(problem.orders.size(), problem.now)};
    allot_bought_materials(problem, found);
    std::vector<OrderIndex> orders;
    for (const OrderIndex order : problem.orders.indices()) {
        if (!reckoned_tasks(problem, order).empty()) orders.push_back(order);
    }
    const auto first_task = [&](OrderIndex order) -> const Task& {
        return problem.tasks[reckoned_tasks(problem, order)[0]];
    };
    std::ranges::stable_sort(orders, {}, [&](OrderIndex order) {
        const Task& task = first_task(order);
        return std::pair(!task.has_started(), std::min(task.pinned_start, date_of(problem.orders[order])));
    });

    const ResourceBook idle(problem);
    // When the one machine of a first step can take the next batch.
    std::map<const v1::Step*, Time> free;
    for (const OrderIndex order : orders) {
        const Task& task = first_task(order);
        Time& begin = found.begins[order] = std::max(task.release, found.supplied[order]);
        const auto before = free.find(task.step);
        if (before != free.end() && task.pinned_start >= kNever) begin = std::max(begin, before->second);
        begin = earliest_open_start(problem, idle, task, begin);
        if (task.step->options_size() != 1 || task.options.empty()) continue;
        const Option& option = problem.options[task.options[0]];
        if (!option.machine) continue;
        const Time leave = (task.has_started() ? task.fact.end : begin + option.work) + task.transfer_out;
        const Seconds setup = problem.setup(option.machine, option.setup, task.setup_state, task.setup_state).time;
        const Time set_up = setup > 0 ? option.setup_time->run(leave, setup).end : leave;
        if (set_up < kNever) free[task.step] = set_up;
    }
    return found;
}

}  // namespace takt
