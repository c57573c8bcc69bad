#include "core/batch/batch_dates.h"

#include <fmt/core.h>

#include <map>

#include "core/batch/needs.h"
#include "core/rules/calendars/slot.h"
#include "core/rules/frame/resource_book.h"
#include "core/rules/stock/stock_book.h"
#include "proto/values/text.h"

namespace takt {
namespace {

void allot_bought_materials(const Problem& problem, EarliestBegins& found) {
    const Table<OperationIndex, Seconds> leads = lead_times(problem);
    std::vector<OperationIndex> drawing;
    for (const OrderIndex order : problem.orders.indices()) {
        for (const OperationIndex operation : reckoned_operations(problem, order)) {
            if (!problem.operations[operation].draws.empty()) drawing.push_back(operation);
        }
    }
    std::ranges::stable_sort(drawing, {},
                             [&](OperationIndex operation) { return expected_start(problem, operation, leads); });
    Names<MaterialIndex> made;
    for (const v1::Route& route : problem.scenario->plant().routes()) made.intern(route.product());
    for (const v1::Order& order : problem.scenario->orders()) made.intern(order.product());

    StockBook stocks(problem);
    for (const OperationIndex index : drawing) {
        const Operation& operation = problem.operations[index];
        const Seconds into_batch = leads[batch_of(problem, index)[0]] - leads[index];
        for (const Draw& draw : operation.draws) {
            const std::string& material = problem.materials[draw.material]->id();
            if (made.find(material)) continue;
            const Time there = stocks.available(draw, problem.now);
            if (there >= kNever) {
                found.warnings.push_back(
                    fmt::format("stock and deliveries of {} do not cover the {:.10g} that {} draws", quote(material),
                                draw.quantity, operation_name(problem, index)));
                continue;
            }
            stocks.move(draw.material, there, -draw.quantity);
            found.supplied[operation.order] =
                std::max(found.supplied[operation.order], there - std::max<Seconds>(0, into_batch));
        }
    }
}

Time earliest_open_start(const Problem& problem, const ResourceBook& idle, const Operation& operation, Time from) {
    Time earliest = kNever;
    for (const OptionIndex index : operation.options) {
        const Option& option = problem.options[index];
        const std::vector<AuxiliaryRequest> also(option.also.size(), {.free = from});
        const SlotRequest request{
            .operation = &operation, .option = &option, .ready = from, .free = from, .also = also};
        const auto next_start = [&](const Stretch& stretch) {
            return idle.next_start(operation, stretch, request.firmness);
        };
        earliest = std::min(earliest, earliest_slot(problem, request, next_start).start);
    }
    return earliest < kNever ? earliest : from;
}

}  // namespace

Time expected_start(const Problem& problem, OperationIndex operation, const Table<OperationIndex, Seconds>& leads) {
    const Operation& asked = problem.operations[operation];
    const Order& order = problem.orders[asked.order];
    if (asked.pinned_start < kNever) return asked.release;
    if (date_of(order) >= kNever || !order.source->progress().empty()) return asked.release;
    return std::max(asked.release, date_of(order) - leads[operation]);
}

Range<OperationIndex> reckoned_operations(const Problem& problem, OrderIndex order) {
    const Order& asked = problem.orders[order];
    if (asked.source->hold()) return {};
    for (const RoutingIndex routing : asked.routings) {
        if (problem.routings[routing].fault.empty()) return problem.routings[routing].operations;
    }
    return {};
}

Time latest_finish(const Problem& problem, OrderIndex order, Time needed) {
    const Range<OperationIndex> operations = reckoned_operations(problem, order);
    if (operations.empty()) return needed;
    Time latest = kLongAgo;
    for (const OptionIndex option : problem.operations[operations[operations.size() - 1]].options) {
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
        if (!reckoned_operations(problem, order).empty()) orders.push_back(order);
    }
    const auto first_operation = [&](OrderIndex order) -> const Operation& {
        return problem.operations[reckoned_operations(problem, order)[0]];
    };
    std::ranges::stable_sort(orders, {}, [&](OrderIndex order) {
        const Operation& operation = first_operation(order);
        return std::pair(!operation.has_started(), std::min(operation.pinned_start, date_of(problem.orders[order])));
    });

    const ResourceBook idle(problem);
    // When the one machine of a first step can take the next batch.
    std::map<const v1::Step*, Time> free;
    for (const OrderIndex order : orders) {
        const Operation& operation = first_operation(order);
        Time& begin = found.begins[order] = std::max(operation.release, found.supplied[order]);
        const auto before = free.find(operation.step);
        if (before != free.end() && operation.pinned_start >= kNever) begin = std::max(begin, before->second);
        begin = earliest_open_start(problem, idle, operation, begin);
        if (operation.step->options_size() != 1 || operation.options.empty()) continue;
        const Option& option = problem.options[operation.options[0]];
        if (!option.machine) continue;
        const Time leave =
            (operation.has_started() ? operation.fact.end : begin + option.work) + operation.transfer_out;
        const Seconds setup =
            problem.setup(option.machine, option.setup, operation.setup_state, operation.setup_state).time;
        const Time set_up = setup > 0 ? option.setup_time->run(leave, setup).end : leave;
        if (set_up < kNever) free[operation.step] = set_up;
    }
    return found;
}

}  // namespace takt
