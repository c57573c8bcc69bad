#pragma once

#include <vector>

#include "core/plan/latest_times.h"

namespace takt {

/// How to follow a list so that a delay does not spread.
struct DetourRequest {
    /// A whole list, and the starts that it was published with.
    const std::vector<Choice>& list;
    const Table<OperationIndex, Time>& planned_starts;
    /// A loose operation has to keep the others within `latest`. They come loose themselves only past `overdue`, which
    /// is later, so that a crew or a setup that takes a little longer does not set off a chain.
    const Table<OperationIndex, LatestTimes>& latest;
    const Table<OperationIndex, LatestTimes>& overdue;
    /// These keep their places, and nothing goes ahead of them.
    const OperationFlags& frozen;
    /// Nothing comes loose before this position.
    std::size_t from = 0;
    /// From this position on, delayed work lets the work that is on time have crews and tools first.
    std::size_t gives_way_from = SIZE_MAX;
    /// An operation that only holds up others comes loose if its own order can spare this much. Otherwise it leaves
    /// that to one further down its machine.
    Seconds least_slack = 0;
    /// Or, if given, it comes loose if its order is marked here: one that loses little even if it finds no room.
    const OrderFlags* expendable = nullptr;
    /// Taken off their machines from the beginning, each after its predecessors.
    std::vector<OperationIndex> loose;
    /// What an operation that finds no room lets its order lose, before it goes ahead of other work all the same.
    double patience = 0;
    /// The same for the order of the `loose` ones.
    double patience_of_loose = 0;
    /// Where a step that is bound to the one before would be overdue, the whole lot comes loose, and not just its rest.
    bool loosens_whole_lots = false;
    /// It gives up when the timed plan has done so much work.
    std::uint64_t work_limit = UINT64_MAX;
};

/// Follows the list, but takes each operation that would pass its latest end off its machine, so that ready work can
/// pass it. It goes back in, on any of its machines, where the next listed operation keeps its own latest times; its
/// later steps keep their places if they still can. So the plan rejoins the list as soon as there is room (match-up
/// scheduling; Bean and others 1991). False if the work cannot all be placed, or the work limit is reached.
bool follow_with_detours(TimedPlan& timed, const DetourRequest& request);

}  // namespace takt
