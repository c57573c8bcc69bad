#pragma once

#include "core/timing/board.h"
#include "takt/v1/schedule.pb.h"

namespace takt {

/// What a schedule says about a problem's tasks. It may stem from an earlier state, or from another program.
struct Recalled {
    /// The routes and choices of the rows that still name an open task. An option that is gone is none.
    Plan plan;
    /// The start is kNever for a task with no row.
    Table<TaskIndex, Timing> timings;

    [[nodiscard]] bool has_row(TaskIndex task) const { return timings[task].start < kNever; }
};

Recalled recall(const Problem& problem, const v1::Schedule& schedule);

/// The same of a plan, as if it had been published.
Recalled recall(Board& board, Plan plan);

/// Choices of one problem in the terms of another, of the same scenario but with other lots. A lot that `to` lacks, or
/// has in another size, becomes a choice of no task, with an option on its machine.
std::vector<Choice> translate(const Problem& from, const std::vector<Choice>& choices, const Problem& to);

}  // namespace takt
