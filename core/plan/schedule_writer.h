#pragma once

#include "core/plan/read_plan.h"
#include "takt/v1/schedule.pb.h"

namespace takt {

/// Sets every field but `auxiliary`, and clears the option and the rules' decisions.
void write_row(const Problem& problem, const Operation& operation, MachineIndex machine, const Timing& timing,
               v1::Operation& row);

/// The schedule of a timed plan that holds the whole plan, without its figures. Running work comes first and the rest
/// follows in the order of the choices, so that reading the rows back gives the same plan.
///
/// It is written over the rows of `spare`, which is quicker than making new ones.
v1::Schedule write_schedule(const TimedPlan& timed, const Plan& plan, v1::Schedule spare = {});

/// The same rows, as far as the first so many choices. Rows that `schedule` has too many go to `spare_rows`, and come
/// back from there.
void write_beginning(const TimedPlan& timed, std::size_t choices, v1::Schedule& schedule,
                     std::vector<std::unique_ptr<v1::Operation>>& spare_rows);

/// As much of a schedule as `read_plan` reads. It is unchecked, and serves only to take a plan to another problem.
v1::Schedule write_rows_of(const Problem& problem, const PlanAndTimes& published);

}  // namespace takt
