#include "core/repair/frozen.h"

#include "core/model/defaults.h"
#include "core/search/frame/disturbance.h"

namespace takt {
namespace {

Time frozen_until(const Problem& problem) { return problem.now + frozen_of(problem.scenario->plant().policy()); }

std::vector<Choice> choices_before(const Problem& problem, const PlanAndTimes& published, Time until) {
    Table<OperationIndex, std::uint8_t> awaited(problem.operations.size());
    Table<MachineIndex, std::uint8_t> machines(problem.machines.size());
    Table<OrderIndex, std::uint8_t> orders(problem.orders.size());
    std::vector<Choice> frozen;
    for (auto choice = published.plan.choices.rbegin(); choice != published.plan.choices.rend(); ++choice) {
        if (!choice->option) continue;
        const Operation& operation = problem.operations[choice->operation];
        const Option& option = problem.options[choice->option];
        bool is_frozen = awaited[choice->operation] != 0 || orders[operation.order] != 0 ||
                         operation.status == Status::kSettingUp ||
                         (until > problem.now && published.timings[choice->operation].setup_start < until);
        problem.for_each_machine(option, [&](MachineIndex machine) { is_frozen |= machines[machine] != 0; });
        if (!is_frozen) continue;
        frozen.push_back(*choice);
        problem.for_each_machine(option, [&](MachineIndex machine) { machines[machine] = 1; });
        for (const OperationIndex earlier : operation.predecessors) awaited[earlier] = 1;
        for (const OrderIndex earlier : problem.orders[operation.order].after) orders[earlier] = 1;
    }
    std::ranges::reverse(frozen);
    return frozen;
}

}  // namespace

std::vector<Choice> frozen_choices(const Problem& problem, const PlanAndTimes& published) {
    return choices_before(problem, published, frozen_until(problem));
}

std::vector<Choice> begun_choices(const Problem& problem, const PlanAndTimes& plan) {
    return choices_before(problem, plan, problem.now);
}

bool keeps_frozen(const Problem& problem, const PlanAndTimes& published, const std::vector<Choice>& candidate) {
    const Time until = frozen_until(problem);
    if (until == problem.now) return true;
    OperationFlags frozen(problem.operations.size());
    for (const Choice& choice : published.plan.choices) {
        frozen[choice.operation] = published.timings[choice.operation].setup_start < until ? 1 : 0;
    }
    return keeps_frozen(problem, published.plan.choices, frozen, candidate);
}

bool keeps_frozen(const Problem& problem, const std::vector<Choice>& list, const OperationFlags& frozen,
                  const std::vector<Choice>& candidate) {
    const Sequences before = sequences_of(problem, list);
    const Sequences after = sequences_of(problem, candidate);
    for (const MachineIndex machine : problem.machines.indices()) {
        const auto changed = std::ranges::mismatch(before[machine], after[machine]).in1;
        const auto is_frozen = [&](OperationIndex operation) { return frozen[operation] != 0; };
        if (std::any_of(changed, before[machine].end(), is_frozen)) return false;
    }
    return true;
}

}  // namespace takt
