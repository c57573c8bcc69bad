#include "core/plan/read_plan.h"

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

/// Tells an operation from the others of its routing.
struct OperationName {
    Id step;
    std::uint32_t lot = 1;
};

bool is_named(const Problem& problem, OperationIndex index, const OperationName& name) {
    const Operation& operation = problem.operations[index];
    return name.step == operation.step->id() && problem.lots[operation.lot].number == name.lot;
}

OperationIndex find_operation(const Problem& problem, RoutingIndex index, const OperationName& name) {
    const OrderRouting& routing = problem.routings[index];
    Range<OperationIndex> operations = routing.operations;
    const auto number = [&](OperationIndex operation) {
        return problem.lots[problem.operations[operation].lot].number;
    };
    if (routing.route->min_lot() <= 0) {
        // Fixed lots stand in the order of their numbers.
        for (std::int32_t high = operations.last; operations.first < high;) {
            const std::int32_t middle = (operations.first + high) / 2;
            if (number({middle}) < name.lot) {
                operations.first = middle + 1;
            } else {
                high = middle;
            }
        }
    }
    for (const OperationIndex operation : operations) {
        if (is_named(problem, operation, name)) return operation;
    }
    return {};
}

}  // namespace

PlanAndTimes read_plan(const Problem& problem, const v1::Schedule& schedule) {
    PlanAndTimes read{empty_plan(problem), Table<OperationIndex, Timing>(problem.operations.size(), {.start = kNever})};
    Plan& plan = read.plan;
    plan.choices.reserve(schedule.operations_size());
    const bool keeps_idle_time = problem.rewards_waiting();
    bool is_in_order = true;
    // A routing's rows mostly come in the order of its operations.
    Table<RoutingIndex, OperationIndex> expected(problem.routings.size());
    for (const v1::Operation& row : schedule.operations()) {
        const OrderIndex order = problem.order_names.find(row.order());
        const RoutingIndex routing = order && !row.auxiliary() ? routing_of_row(problem, order, row) : RoutingIndex();
        if (!routing) continue;
        const OperationName name{row.step(), lot_of(row)};
        OperationIndex operation = expected[routing];
        if (!operation || !is_named(problem, operation, name)) operation = find_operation(problem, routing, name);
        if (operation && operation.value + 1 < problem.routings[routing].operations.last)
            expected[routing] = {operation.value + 1};
        if (!operation || problem.operations[operation].has_started() || read.has_row(operation)) continue;
        plan.selection[order] = routing;
        const Timing& timing =
            read.timings[operation] = {to_time(row.setup_start()), to_time(row.setup_end()), to_time(row.start()),
                                       to_time(row.end()), to_time(row.leave())};
        const bool waits = keeps_idle_time && problem.operations[operation].pinned_start >= kNever;
        plan.choices.push_back({operation, problem.option_on(operation, problem.machine_names.find(row.machine())),
                                waits ? timing.start : kLongAgo});
        for (const OperationIndex later : problem.operations[operation].successors)
            is_in_order = is_in_order && !read.has_row(later);
    }
    if (!is_in_order) {
        std::ranges::stable_sort(plan.choices, {},
                                 [&](const Choice& choice) { return read.timings[choice.operation].start; });
    }
    return read;
}

PlanAndTimes read_plan(TimedPlan& timed, Plan plan) {
    if (timed.selection() != plan.selection || timed.choices() != plan.choices) timed.load(plan);
    PlanAndTimes read{std::move(plan),
                      Table<OperationIndex, Timing>(timed.problem().operations.size(), {.start = kNever})};
    for (const Choice& choice : read.plan.choices) read.timings[choice.operation] = timed.timing(choice.operation);
    return read;
}

std::vector<Choice> translate(const Problem& from, const std::vector<Choice>& choices, const Problem& to) {
    Table<MachineIndex, OptionIndex> stand_ins(to.machines.size());
    for (const OptionIndex option : to.options.indices()) {
        const MachineIndex machine = to.options[option].machine;
        if (machine && (!stand_ins[machine] || to.options[option].also.empty())) stand_ins[machine] = option;
    }
    std::vector<Choice> translated;
    for (const Choice& choice : choices) {
        const Operation& operation = from.operations[choice.operation];
        const MachineIndex machine = from.options[choice.option].machine;
        const OperationIndex same =
            find_operation(to, operation.routing, {operation.step->id(), from.lots[operation.lot].number});
        const OptionIndex option =
            same && to.operations[same].quantity == operation.quantity ? to.option_on(same, machine) : OptionIndex();
        if (option) {
            translated.push_back({same, option});
        } else if (machine && stand_ins[machine]) {
            translated.push_back({{}, stand_ins[machine]});
        }
    }
    return translated;
}

}  // namespace takt
