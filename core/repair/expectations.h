#pragma once

#include "core/plan/read_plan.h"

/// What the published plan has led everybody to expect.
namespace takt {

/// Each order's published end, or a later one if its own steps could not keep that even with every machine free. An
/// order with new work has no published end, and takes the one that it has in `timed`.
OrderEnds expected_ends(const TimedPlan& timed, const PlanAndTimes& published);

/// The latest ends at which each order has lost no more than `share` of the mean order's part of `objective`.
OrderEnds limits_beyond(const Problem& problem, const OrderEnds& ends, double objective, double share);

}  // namespace takt
