#pragma once

#include "core/search/frame/meter.h"
#include "core/search/frame/random.h"
#include "core/search/single_machine/single_machine.h"

namespace takt {

struct PricedOrder {
    std::vector<std::int32_t> jobs;
    double cost = 0;
};

/// Iterated local search from `best`, with swaps and moves of stretches, until the meter is spent or the cost is
/// `bound` (after Subramanian and Farias 2017). Most moves fall to a constant-time bound on their cost. `report` hears
/// of each new best.
void search_sequences(const SingleMachine& machine, double bound, Meter& meter, Random& random, PricedOrder& best,
                      const std::function<void(double)>& report);

}  // namespace takt
