#pragma once

#include "core/plan/timed_plan.h"
#include "takt/v1/schedule.pb.h"

namespace takt {

/// Sets every field but `auxiliary`.
void write_row(const Problem& problem, const Operation& operation, MachineIndex machine, const Timing& timing,
               v1::Operation& row);

/// The schedule of a timed plan that holds the whole plan, without its figures. Running work comes first and the rest
/// follows in the order of the choices, so that reading the rows back gives the same plan.
///
/// It is written over the rows of `spare`, which is quicker than making new ones.
v1::Schedule write_schedule(const TimedPlan& timed, const Plan& plan, v1::Schedule spare = {});

}  // namespace takt
