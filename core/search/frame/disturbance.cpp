#include "core/search/frame/disturbance.h"

namespace takt {

Sequences sequences_of(const Problem& problem, const std::vector<Choice>& choices) {
    Sequences sequences(problem.machines.size());
    for (const Choice& choice : choices) {
        if (!choice.option) continue;
        problem.for_each_machine(problem.options[choice.option],
                                 [&](MachineIndex machine) { sequences[machine].push_back(choice.operation); });
    }
    return sequences;
}

Disturbance::Disturbance(const Problem& problem, const std::vector<Choice>& published)
    : problem_(problem), places_(problem.operations.size()) {
    Table<MachineIndex, OperationIndex> last(problem.machines.size());
    Table<MachineIndex, double> counts(problem.machines.size());
    for (const Choice& choice : published) {
        const MachineIndex machine = problem.options[choice.option].machine;
        if (!machine) continue;
        // A terminal shows about five jobs at a glance.
        const double distance = 1 + counts[machine]++ / 5;
        places_[choice.operation] = {machine, std::exchange(last[machine], choice.operation),
                                     1 / (distance * distance)};
        total_ += places_[choice.operation].weight;
    }
}

double Disturbance::of(const std::vector<Choice>& candidate) const {
    Table<MachineIndex, OperationIndex> last(problem_.machines.size());
    double kept = 0;
    for (const Choice& choice : candidate) {
        const MachineIndex machine = problem_.options[choice.option].machine;
        if (!machine) continue;
        const Place place = choice.operation ? places_[choice.operation] : Place();
        if (std::exchange(last[machine], choice.operation) == place.previous && machine == place.machine)
            kept += place.weight;
    }
    return total_ - kept;
}

}  // namespace takt
