#include "core/rules/tanks/tanks.h"

namespace takt {

bool Tanks::bears_on(const Problem& problem, const Operation& operation) {
    return operation.status == Status::kRunning &&
           std::ranges::any_of(problem.steps_of(problem.routings[operation.routing]), &v1::Step::feeds_next);
}

void Tanks::book_running(OperationIndex index) {
    const Operation& fed = problem_.operations[index];
    const Steps& steps = problem_.steps_of(problem_.routings[fed.routing]);
    if (std::ranges::none_of(steps, &v1::Step::feeds_next)) return;
    const Predecessors before(steps);
    for (const int position : before[find_step(steps, fed.step->id())]) {
        if (!steps[position].feeds_next()) continue;
        for (const v1::Progress& fact : problem_.orders[fed.order].source->progress()) {
            if (lot_of(fact) != problem_.lots[fed.lot].number || fact.step() != steps[position].id()) continue;
            const MachineIndex tank = problem_.machine_names.find(fact.machine());
            if (tank) state_.machines[tank].free = std::max(state_.machines[tank].free, state_.timings[index].end);
        }
    }
}

}  // namespace takt
