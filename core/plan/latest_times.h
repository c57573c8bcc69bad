#pragma once

#include "core/plan/timed_plan.h"

namespace takt {

/// How late an operation may be.
struct LatestTimes {
    /// When its machine has to be free, for the setup that it has in the plan.
    Time free_by = kNever;
    Time start = kNever;
    Time end = kNever;
    /// The latest end for its own order alone, whatever follows on its machine.
    Time own_end = kNever;
    Seconds setup = 0;
};

/// The backward pass over the timed plan's choices: with the machines' sequences as they are, how late each operation
/// may be before an order ends after its limit or a pinned start that is kept is missed. It follows calendars, steps,
/// blocking and tools that serve one operation at a time, but no other capacity, so it guides and proves nothing.
/// Operations marked `loose` count as taken off their machines.
Table<OperationIndex, LatestTimes> latest_times(const TimedPlan& timed, Table<OrderIndex, Time> limits,
                                                const OperationFlags& loose = {});

/// When `machine` has to be free for the choice to keep its latest times, if it is set up for `state` then.
Time free_by(const Problem& problem, const Choice& choice, const LatestTimes& latest, MachineIndex machine,
             SetupState state);

}  // namespace takt
