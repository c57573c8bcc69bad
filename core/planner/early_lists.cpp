#include "core/planner/early_lists.h"

#include <unordered_set>

#include "core/construct/units.h"
#include "core/model/defaults.h"
#include "core/plan/schedule_writer.h"

namespace takt {
namespace {

/// Not those that take loads, into which any later lot may still go.
std::vector<MachineIndex> machines_named(const Problem& problem, std::span<const std::string> machines) {
    std::vector<MachineIndex> wanted;
    for (const std::string& id : machines) {
        const MachineIndex machine = problem.machine_names.find(id);
        if (machine && !problem.machines[machine].takes_loads) wanted.push_back(machine);
    }
    std::sort(wanted.begin(), wanted.end());
    wanted.erase(std::unique(wanted.begin(), wanted.end()), wanted.end());
    return wanted;
}

/// For each wanted machine, how many choices it takes to have its whole dispatch list.
Table<MachineIndex, std::size_t> reach_of_lists(const Problem& problem, const std::vector<Choice>& choices,
                                                std::span<const MachineIndex> wanted) {
    const std::uint32_t length = dispatch_length_of(problem.scenario->plant().policy());
    Table<MachineIndex, std::size_t> reach(problem.machines.size());
    Table<MachineIndex, std::uint32_t> lacking(problem.machines.size());
    for (const MachineIndex machine : wanted) lacking[machine] = length;
    std::size_t open = length > 0 ? wanted.size() : 0;
    for (std::size_t position = 0; position < choices.size() && open > 0; ++position) {
        if (!choices[position].option) continue;
        problem.for_each_machine(problem.options[choices[position].option], [&](MachineIndex machine) {
            if (lacking[machine] == 0) return;
            reach[machine] = position + 1;
            if (--lacking[machine] == 0) --open;
        });
    }
    return reach;
}

/// Times the first `count` choices, and as many more as can still change their times.
bool time_beginning(TimedPlan& timed, const Plan& plan, std::size_t count) {
    const Problem& problem = timed.problem();
    timed.reset(plan.selection);
    const auto place_next = [&] {
        if (timed.choices().size() == plan.choices.size()) return false;
        const Choice& choice = plan.choices[timed.choices().size()];
        prefetch_ahead(problem, plan.choices, choice);
        return choice.option && timed.place(choice);
    };
    const auto settle = [&](OperationIndex index) {
        const Operation& operation = problem.operations[index];
        if (!binds_successors(problem, operation)) return true;
        for (const OperationIndex later :
             plan.selection[operation.order] ? operation.successors : std::span<const OperationIndex>()) {
            while (!timed.is_placed(later)) {
                if (!place_next()) return false;
            }
        }
        return timed.timing(index).leave < kNever;
    };
    while (timed.choices().size() < count) {
        if (!place_next()) return false;
    }
    const auto is_running = [&](OperationIndex fact) { return problem.operations[fact].status == Status::kRunning; };
    return std::ranges::all_of(problem.facts, [&](OperationIndex fact) { return !is_running(fact) || settle(fact); }) &&
           std::ranges::all_of(std::span(plan.choices).first(count), settle, &Choice::operation);
}

/// True if a pin is missed, or an operation on the machine is put back by much more working time than the one before.
bool shows_damage(const TimedPlan& timed, const PlanAndTimes& published, MachineIndex machine, std::size_t reach) {
    const Problem& problem = timed.problem();
    const WorkingTime& open = *problem.machines[machine].open;
    constexpr Seconds kGrowth = 2 * kHour;
    Seconds before = kNever;
    for (const Choice& choice : std::span(timed.choices()).first(reach)) {
        if (problem.options[choice.option].machine != machine) continue;
        const Time start = timed.timing(choice.operation).start;
        const Time planned = published.timings[choice.operation].start;
        if (problem.operations[choice.operation].has_firm_pin() && start != planned) return true;
        const Seconds delay = std::max<Seconds>(0, open.worked_by(start) - open.worked_by(planned));
        if (delay - std::exchange(before, delay) > kGrowth) return true;
    }
    return false;
}

}  // namespace

bool EarlyLists::retime(TimedPlan& timed, const PlanAndTimes& published, std::span<const std::string> machines,
                        const Listener& listener) {
    const Problem& problem = timed.problem();
    std::vector<MachineIndex> wanted = machines_named(problem, machines);
    if (wanted.empty()) return false;
    const Table<MachineIndex, std::size_t> reach = reach_of_lists(problem, published.plan.choices, wanted);
    const std::size_t count = std::ranges::max(reach);
    if (!time_beginning(timed, published.plan, count)) return false;
    std::erase_if(wanted,
                  [&](MachineIndex machine) { return shows_damage(timed, published, machine, reach[machine]); });
    if (!wanted.empty()) hand_over(timed, published.plan, count, wanted, listener);
    return !wanted.empty();
}

void EarlyLists::interim(TimedPlan& timed, const PlanAndTimes& published, const Plan& plan,
                         std::span<const std::string> machines, const Listener& listener) {
    const Problem& problem = timed.problem();
    if (!timed.load(plan)) return;
    std::vector<MachineIndex> wanted = machines_named(problem, machines);
    for (auto choice = plan.choices.begin(); choice != plan.choices.end() && wanted.empty(); ++choice) {
        const MachineIndex machine = problem.options[choice->option].machine;
        const bool has_moved = timed.timing(choice->operation).start != published.timings[choice->operation].start;
        if (machine && has_moved && !problem.machines[machine].takes_loads) wanted.push_back(machine);
    }
    if (wanted.empty()) return;
    hand_over(timed, plan, std::ranges::max(reach_of_lists(problem, plan.choices, wanted)), wanted, listener);
}

void EarlyLists::cover(TimedPlan& timed, const Plan& plan, const Listener& listener) {
    const Problem& problem = timed.problem();
    constexpr std::size_t kLargePlan = 15'000;
    if (plan.choices.size() < kLargePlan || !timed.load(plan)) return;
    std::vector<MachineIndex> machines;
    for (const MachineIndex machine : problem.machines.indices()) machines.push_back(machine);
    const Table<MachineIndex, std::size_t> reach = reach_of_lists(problem, plan.choices, machines);
    std::erase_if(machines, [&](MachineIndex machine) {
        return 4 * reach[machine] > plan.choices.size() || problem.machines[machine].takes_loads;
    });
    std::size_t count = 0;
    for (const MachineIndex machine : machines) count = std::max(count, reach[machine]);
    if (!machines.empty()) hand_over(timed, plan, count, machines, listener);
}

void EarlyLists::hand_over(const TimedPlan& timed, const Plan& plan, std::size_t choices,
                           std::span<const MachineIndex> machines, const Listener& listener) {
    const Problem& problem = timed.problem();
    write_beginning(timed, choices, rows_, spare_rows_);
    rows_.clear_unplanned();
    Excerpt excerpt{live_.state(), rows_};
    for (const MachineIndex machine : machines) excerpt.machines.push_back(problem.machines[machine].source);

    OrderFlags is_named(problem.orders.size());
    std::unordered_set<const v1::Route*> products;
    const auto name = [&](OrderIndex index) {
        if (std::exchange(is_named[index], 1) != 0) return;
        const v1::Order& order = *problem.orders[index].source;
        excerpt.orders.push_back(&order);
        const std::span<const v1::Route* const> routes = live_.routes_of(order.product());
        if (!routes.empty() && products.insert(routes.front()).second) {
            excerpt.routes.insert(excerpt.routes.end(), routes.begin(), routes.end());
        }
        if (plan.reasons[index].empty() || order.hold()) return;
        v1::Unplanned& unplanned = *rows_.add_unplanned();
        unplanned.set_order(order.id());
        unplanned.set_reason(plan.reasons[index]);
    };
    OrderFlags has_row(problem.orders.size());
    const auto name_with_earlier = [&](OperationIndex operation) {
        const OrderIndex order = problem.operations[operation].order;
        if (std::exchange(has_row[order], 1) != 0) return;
        name(order);
        for (const OrderIndex earlier : problem.orders[order].after) name(earlier);
    };
    for (const OperationIndex fact : problem.facts) name_with_earlier(fact);
    for (const Choice& choice : std::span(timed.choices()).first(choices)) name_with_earlier(choice.operation);

    if (const std::vector<Violation> violations = check(excerpt); !violations.empty()) {
        faults_.push_back(fault_of(violations));
        return;
    }
    listener(excerpt);
}

}  // namespace takt
