#pragma once

#include <functional>
#include <string_view>

#include "core/planner/planner.h"
#include "daemon/service/ports.h"

namespace takt {

/// Runs `work`, and reports an exception as a fault of this activity. False if there was one.
bool run_guarded(std::string_view activity, const FaultReporter& report, const std::function<void()>& work);

/// Reports each plan of this planner that the checker has refused.
void report_refused_plans(Planner& planner, const FaultReporter& report);

}  // namespace takt
