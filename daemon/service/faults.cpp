#include "daemon/service/faults.h"

#include <fmt/core.h>

namespace takt {

bool run_guarded(std::string_view activity, const FaultReporter& report, const std::function<void()>& work) {
    try {
        work();
        return true;
    } catch (const std::exception& error) {
        report(fmt::format("{} failed: {}", activity, error.what()));
        return false;
    }
}

void report_refused_plans(Planner& planner, const FaultReporter& report) {
    for (std::string& fault : planner.take_faults()) report(std::move(fault));
}

}  // namespace takt
