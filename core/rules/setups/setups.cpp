#include "core/rules/setups/setups.h"

#include <fmt/core.h>

namespace takt {

const Obstacle kMachineHeld{Obstacle::Kind::kInTheWay, [](const Problem& problem, const Outcome& outcome) {
                                return fmt::format(
                                    "waits{} for a lot of order \"{}\" that cannot move on: clear one of them by hand",
                                    on_machine(problem, outcome), problem.orders[outcome.culprit].source->id());
                            }};

void Setups::compile_changeovers(Problem& problem) {
    problem.storage.changeovers.clear();
    const Families& families = problem.families;
    ById<ChangeoverTable::Part> tables;
    for (const v1::Changeover& source : problem.scenario->plant().changeovers()) {
        const Families::Aspect& aspect = families.aspect(source.attribute());
        tables[source.id()] = {&problem.storage.changeovers.emplace_back(source, aspect.values),
                               families.has_attributes() ? &aspect.value_of : nullptr};
    }
    for (Machine& machine : problem.machines) {
        std::vector<ChangeoverTable::Part> parts;
        const auto add = [&](const std::string& id) {
            if (const ChangeoverTable::Part* part = find_in(tables, id)) parts.push_back(*part);
        };
        add(machine.source->changeover());
        for (const std::string& id : machine.source->changeovers()) add(id);
        if (parts.empty() || (parts.size() == 1 && parts.front().values == nullptr)) {
            machine.changeovers = parts.empty() ? nullptr : parts.front().table;
        } else {
            machine.changeovers = &problem.storage.changeovers.emplace_back(
                std::move(parts), machine.source->combine() == v1::Machine::MAX);
        }
    }
}

void Setups::reset() { begun_.assign(problem_.machines.size()); }

void Setups::book_begun_setup(OperationIndex index) {
    const Operation& operation = problem_.operations[index];
    const Option& option = problem_.options[operation.options[0]];
    const Time start = operation.fact.start;
    Timing& timing = state_.timings[index] = {.setup_start = start, .setup_end = std::max(start, problem_.now)};
    if (!option.machine) return;
    begun_[option.machine] = index;
    const SetupState before = state_.machines[option.machine].setup;
    const Seconds setup = problem_.setup(option.machine, option.setup, before, operation.setup_state).time;
    if (setup > 0) timing.setup_end = std::max(timing.setup_end, option.setup_time->run(start, setup).end);
}

}  // namespace takt
