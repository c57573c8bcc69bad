#include "core/plan/read_plan.h"

#include <ranges>
#include <unordered_map>

#include "core/model/defaults.h"

namespace takt {
namespace {

RoutingIndex routing_named(const Problem& problem, OrderIndex order, const std::string& route) {
    const Range<RoutingIndex> routings = problem.orders[order].routings;
    for (const RoutingIndex routing : routings) {
        if (routings.size() == 1 || problem.routings[routing].route->id() == route) return routing;
    }
    return {};
}

/// Tells an operation from the others of its routing.
struct OperationName {
    Id step;
    std::uint32_t lot = 1;
    std::uint32_t part = 1;
};

OperationName name_of(const Problem& problem, const Operation& operation) {
    return {operation.step->id(), problem.lots[operation.lot].number, std::max(1U, operation.part)};
}

bool is_named(const Problem& problem, OperationIndex index, const OperationName& name) {
    const Operation& operation = problem.operations[index];
    return name.step == operation.step->id() && problem.lots[operation.lot].number == name.lot &&
           std::max(1U, operation.part) == name.part;
}

OperationIndex find_operation(const Problem& problem, RoutingIndex index, const OperationName& name) {
    const OrderRouting& routing = problem.routings[index];
    Range<OperationIndex> operations = routing.operations;
    const auto number = [&](OperationIndex operation) {
        return problem.lots[problem.operations[operation].lot].number;
    };
    if (!routing.has_free_lots()) {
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
        if (!routing.has_free_lots() && number(operation) > name.lot) break;
    }
    return {};
}

/// Where waiting pays, the published starts are decisions too.
void keep_idle_time(const Problem& problem, PlanAndTimes& published) {
    if (!problem.rewards_waiting()) return;
    for (Choice& choice : published.plan.choices) {
        const bool is_pinned = problem.operations[choice.operation].pinned_start < kNever;
        choice.not_before = is_pinned ? kLongAgo : published.timings[choice.operation].start;
    }
}

/// So are the loads and the swaps. The times show them: a lot comes into a machine before the one there has left, or
/// before that one's next step is listed.
void keep_intakes(const Problem& problem, PlanAndTimes& published) {
    const auto needs_intakes = [](const Machine& machine) { return machine.takes_loads || machine.has_buffer; };
    if (std::ranges::none_of(problem.machines, needs_intakes)) return;
    Table<MachineIndex, OperationIndex> lasts(problem.machines.size());
    for (const OperationIndex fact : problem.facts) {
        const Operation& operation = problem.operations[fact];
        const MachineIndex machine = problem.options[operation.options[0]].machine;
        if (machine && operation.has_started()) lasts[machine] = fact;
    }
    OperationFlags is_listed(problem.operations.size());
    for (Choice& choice : published.plan.choices) {
        is_listed[choice.operation] = 1;
        choice.intake = Intake::kAsRulesHaveIt;
        const MachineIndex machine = choice.option ? problem.options[choice.option].machine : MachineIndex();
        const OperationIndex last = machine ? std::exchange(lasts[machine], choice.operation) : OperationIndex();
        if (!last) continue;
        const Time start = published.timings[choice.operation].start;
        const std::span<const OperationIndex> sequel = problem.operations[last].successors;
        if (problem.machines[machine].has_buffer && sequel.size() == 1 && is_listed[sequel[0]] == 0 &&
            published.timings[sequel[0]].start == start) {
            choice.intake = Intake::kSwaps;
        } else if (problem.machines[machine].takes_loads) {
            choice.intake = published.timings[last].start == start ? Intake::kJoinsLoad : Intake::kOpensLoad;
        }
    }
}

}  // namespace

PlanAndTimes read_plan(const Problem& problem, const v1::Schedule& schedule) {
    PlanAndTimes read{empty_plan(problem), Table<OperationIndex, Timing>(problem.operations.size(), {.start = kNever})};
    Plan& plan = read.plan;
    plan.choices.reserve(schedule.operations_size());
    bool is_in_order = true;
    // A routing's rows mostly come in the order of its operations.
    Table<RoutingIndex, OperationIndex> expected(problem.routings.size());
    for (const v1::Operation& row : schedule.operations()) {
        const OrderIndex order = problem.order_names.find(row.order());
        const RoutingIndex routing =
            order && !row.auxiliary() ? routing_named(problem, order, row.route()) : RoutingIndex();
        if (!routing) continue;
        const OperationName name{row.step(), lot_of(row), part_of(row)};
        OperationIndex operation = expected[routing];
        if (!operation || !is_named(problem, operation, name)) operation = find_operation(problem, routing, name);
        if (operation && operation.value + 1 < problem.routings[routing].operations.last)
            expected[routing] = {operation.value + 1};
        if (!operation || problem.operations[operation].has_started() || read.has_row(operation)) continue;
        plan.selection[order] = routing;
        read.timings[operation] = {to_time(row.setup_start()), to_time(row.setup_end()), to_time(row.start()),
                                   to_time(row.end()), to_time(row.leave())};
        plan.choices.push_back(
            {operation, problem.option_named(operation, problem.machine_names.find(row.machine()), row.option())});
        for (const OperationIndex later : problem.operations[operation].successors)
            is_in_order = is_in_order && !read.has_row(later);
    }
    for (const v1::Unplanned& entry : schedule.unplanned()) {
        if (const OrderIndex order = problem.order_names.find(entry.order())) plan.reasons[order] = entry.reason();
    }
    if (!is_in_order) {
        std::ranges::stable_sort(plan.choices, {},
                                 [&](const Choice& choice) { return read.timings[choice.operation].start; });
    }
    keep_idle_time(problem, read);
    keep_intakes(problem, read);
    return read;
}

PlanAndTimes read_plan(TimedPlan& timed, Plan plan) {
    timed.load(plan);
    PlanAndTimes read{std::move(plan),
                      Table<OperationIndex, Timing>(timed.problem().operations.size(), {.start = kNever})};
    for (const Choice& choice : read.plan.choices) read.timings[choice.operation] = timed.timing(choice.operation);
    return read;
}

void carry_over(const Problem& problem, std::span<const OrderIndex> replaced, PlanAndTimes& published) {
    Plan& plan = published.plan;
    plan.selection.resize(problem.orders.size());
    plan.reasons.resize(problem.orders.size());
    published.timings.resize(problem.operations.size(), {.start = kNever});
    // For each replaced operation, the one that takes its place.
    std::unordered_map<std::int32_t, OperationIndex> heirs;
    for (const OrderIndex order : replaced) {
        const RoutingIndex before = plan.selection[order];
        if (!before || problem.orders[order].routings.contains(before)) continue;
        const RoutingIndex after = plan.selection[order] =
            routing_named(problem, order, problem.routings[before].route->id());
        for (const OperationIndex old : problem.routings[before].operations) {
            if (!published.has_row(old)) continue;
            const Operation& operation = problem.operations[old];
            OperationIndex heir;
            if (after) heir = find_operation(problem, after, name_of(problem, operation));
            if (heir && problem.operations[heir].has_started()) heir = {};
            if (heir) published.timings[heir] = published.timings[old];
            published.timings[old].start = kNever;
            heirs.emplace(old.value, heir);
        }
    }
    if (!heirs.empty()) {
        const auto [least, most] = std::ranges::minmax(std::views::keys(heirs));
        for (Choice& choice : plan.choices) {
            if (choice.operation.value < least || choice.operation.value > most) continue;
            const auto found = heirs.find(choice.operation.value);
            if (found == heirs.end()) continue;
            const OperationIndex heir = found->second;
            const bool has_option = heir && choice.option;
            choice = {heir, has_option ? problem.option_named(heir, problem.options[choice.option].machine,
                                                              problem.option_sources[choice.option]->id())
                                       : OptionIndex()};
        }
        std::erase_if(plan.choices, [](const Choice& choice) { return !choice.operation; });
    }
    keep_idle_time(problem, published);
    keep_intakes(problem, published);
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
        const OperationIndex same = find_operation(to, operation.routing, name_of(from, operation));
        const OptionIndex option = same && to.operations[same].quantity == operation.quantity
                                       ? to.option_named(same, machine, from.option_sources[choice.option]->id())
                                       : OptionIndex();
        if (option) {
            translated.push_back({same, option});
        } else if (machine && stand_ins[machine]) {
            translated.push_back({{}, stand_ins[machine]});
        }
    }
    return translated;
}

}  // namespace takt
