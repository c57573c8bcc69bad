#pragma once

#include "core/search/flow_line/kernels.h"
#include "core/search/makespan/runner.h"

namespace takt {

/// Inserts the jobs one by one, the longest first, each where the makespan is least (Nawaz, Enscore and Ham 1983). Ties
/// go to the earlier job and the earlier place. Returns nothing if `meter` is given and runs out.
TimedOrder neh_order(const LaneLine& lanes, Meter* meter = nullptr);

/// Takes a few jobs out, puts each back in its best place, and moves single jobs while that pays (Ruiz and Stützle
/// 2007, 2008).
class IteratedGreedy {
public:
    IteratedGreedy(const LaneLine& lanes, Runner& runner);

    /// Makes the best move within the next group that has a good one. False if there is none.
    bool step_down(TimedOrder& order);
    /// Searches from `best` until the meter's progress reaches `until`.
    void improve(TimedOrder& best, double until);

private:
    bool move_within_group(TimedOrder& order);
    void rebuild(TimedOrder& order);
    void price(const JobOrder& order, std::int32_t group);

    const LaneLine& lanes_;
    const FlowLine& line_;
    Runner& runner_;
    InsertionPricer pricer_;
    std::int32_t group_ = 0;
    JobOrder removed_;
};

}  // namespace takt
