#pragma once

#include <string_view>

#include "core/check/check.h"
#include "core/plan/timed_plan.h"
#include "proto/values/result.h"
#include "takt/v1/schedule.pb.h"

namespace takt {

/// Begins the reason of an order that was left out because the checker refused its place: a fault in Takt.
constexpr std::string_view kRefusedByChecker = "its place in the plan failed the final check";

/// What the checker said of each plan that it refused.
using Faults = std::vector<std::string>;

std::string fault_of(const std::vector<Violation>& violations);

/// The only way from a plan to a schedule: through the checker, which also supplies the figures. Should the checker
/// refuse, the orders that it names become unplanned, so that the rest of the plant still gets its lists.
Result<v1::Schedule> write_and_check(TimedPlan& timed, Plan plan, Faults& faults, v1::Schedule spare = {});

}  // namespace takt
