#pragma once

#include "core/plan/timed_plan.h"
#include "takt/v1/schedule.pb.h"

namespace takt {

/// What a schedule says about a problem's operations. It may stem from an earlier state, or from another program.
struct PlanAndTimes {
    /// The routes and choices of the rows that still name an open operation. An option that is gone is none.
    Plan plan;
    /// The start is kNever for an operation with no row.
    Table<OperationIndex, Timing> timings;

    [[nodiscard]] bool has_row(OperationIndex operation) const { return timings[operation].start < kNever; }
};

PlanAndTimes read_plan(const Problem& problem, const v1::Schedule& schedule);

/// The same of a plan, as if it had been published.
PlanAndTimes read_plan(TimedPlan& timed, Plan plan);

/// After a live problem has replaced or added these orders: makes the plan what reading its schedule would now give.
void carry_over(const Problem& problem, std::span<const OrderIndex> replaced, PlanAndTimes& published);

/// Choices of one problem in the terms of another, of the same scenario but with other lots. A lot that `to` lacks, or
/// has in another size, becomes a choice of no operation, with an option on its machine.
std::vector<Choice> translate(const Problem& from, const std::vector<Choice>& choices, const Problem& to);

}  // namespace takt
