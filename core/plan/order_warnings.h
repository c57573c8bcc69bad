#pragma once

#include "core/plan/plan.h"
#include "core/plan/timed_plan.h"
#include "takt/v1/schedule.pb.h"

namespace takt {

/// Adds what a valid plan can hide, and the orders' statuses must show: parts that will not come, counts in doubt,
/// spoilt lots and changeovers that no table knows. The words have no times in them, so a status does not keep
/// changing.
void write_order_warnings(const TimedPlan& timed, const Plan& plan, v1::Schedule& schedule);

}  // namespace takt
