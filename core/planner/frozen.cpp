#include "core/planner/frozen.h"

#include "core/model/defaults.h"
#include "core/search/disturbance.h"

namespace takt {
namespace {

Time frozen_until(const Problem& problem) { return problem.now + frozen_of(problem.scenario->plant().policy()); }

std::vector<Choice> choices_before(const Problem& problem, const Recalled& published, Time until) {
    Table<TaskIndex, std::uint8_t> awaited(problem.tasks.size());
    Table<MachineIndex, std::uint8_t> machines(problem.machines.size());
    Table<OrderIndex, std::uint8_t> orders(problem.orders.size());
    std::vector<Choice> frozen;
    for (auto choice = published.plan.choices.rbegin(); choice != published.plan.choices.rend(); ++choice) {
        if (!choice->option) continue;
        const Task& task = problem.tasks[choice->task];
        const Option& option = problem.options[choice->option];
        bool is_frozen = awaited[choice->task] != 0 || orders[task.order] != 0 || task.stage == Stage::kSettingUp ||
                         (until > problem.now && published.timings[choice->task].setup_start < until);
        problem.for_each_machine(option, [&](MachineIndex machine) { is_frozen |= machines[machine] != 0; });
        if (!is_frozen) continue;
        frozen.push_back(*choice);
        problem.for_each_machine(option, [&](MachineIndex machine) { machines[machine] = 1; });
        for (const TaskIndex earlier : task.predecessors) awaited[earlier] = 1;
        for (const OrderIndex earlier : problem.orders[task.order].after) orders[earlier] = 1;
    }
    std::ranges::reverse(frozen);
    return frozen;
}

}  // namespace

std::vector<Choice> frozen_choices(const Problem& problem, const Recalled& published) {
    return choices_before(problem, published, frozen_until(problem));
}

std::vector<Choice> begun_choices(const Problem& problem, const Recalled& plan) {
    return choices_before(problem, plan, problem.now);
}

bool keeps_frozen(const Problem& problem, const Recalled& published, const std::vector<Choice>& candidate) {
    const Time until = frozen_until(problem);
    if (until == problem.now) return true;
    const Sequences before = sequences_of(problem, published.plan.choices);
    const Sequences after = sequences_of(problem, candidate);
    for (const MachineIndex machine : problem.machines.indices()) {
        const auto changed = std::ranges::mismatch(before[machine], after[machine]).in1;
        const auto is_frozen = [&](TaskIndex task) { return published.timings[task].setup_start < until; };
        if (std::any_of(changed, before[machine].end(), is_frozen)) return false;
    }
    return true;
}

}  // namespace takt
