#pragma once

#include "core/search/hybrid/hybrid_shop.h"
#include "core/search/makespan/runner.h"

namespace takt {

/// Anneals the stations' queues from `best` on, one stage at a time, until the meter's progress reaches `until`.
///
/// With the other stages fixed, each job has a head and a tail, and the stations of a stage are independent, like the
/// routes of vehicles. So an exchange of stretches between two queues (Taillard, Badeau, Gendreau, Guertin and Potvin
/// 1997) is priced exactly, in constant time, from sums over prefixes and suffixes. The energy is a soft makespan: the
/// logarithm of the sum of exp(length / softness) over all paths. Unlike the longest path, it falls whenever any nearly
/// critical path gets shorter.
void anneal_stages(const HybridShop& shop, Runner& runner, HybridPlan& best, double until);

}  // namespace takt
