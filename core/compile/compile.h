#pragma once

#include <memory>

#include "core/model/problem.h"
#include "core/rules/calendars/calendar_cache.h"
#include "takt/v1/schedule.pb.h"

namespace takt {

/// Compiles a validated scenario, in time linear in its operations. Free lots are cut as in `lots_from`, as far as
/// that still fits the orders, and are otherwise one lot for each step.
std::unique_ptr<const Problem> compile(const v1::Scenario& scenario, CalendarCache& calendars,
                                       const v1::Schedule& lots_from = v1::Schedule::default_instance());

}  // namespace takt
