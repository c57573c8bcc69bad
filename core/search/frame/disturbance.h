#pragma once

#include <vector>

#include "core/model/problem.h"
#include "core/plan/plan.h"

namespace takt {

/// A plan's operations machine by machine, auxiliary machines included.
using Sequences = Table<MachineIndex, std::vector<OperationIndex>>;

Sequences sequences_of(const Problem& problem, const std::vector<Choice>& choices);

/// How much another plan upsets the operators who have the published one. Each operation that comes to stand on
/// another machine, or behind another operation, counts: 1 if it was next on its machine, and ever less further down.
class Disturbance {
public:
    struct Place {
        MachineIndex machine;
        OperationIndex previous;
        double weight = 0;
    };

    Disturbance(const Problem& problem, const std::vector<Choice>& published);

    [[nodiscard]] const Place& place(OperationIndex operation) const { return places_[operation]; }
    [[nodiscard]] double of(const std::vector<Choice>& candidate) const;

private:
    const Problem& problem_;
    Table<OperationIndex, Place> places_;
    double total_ = 0;
};

}  // namespace takt
