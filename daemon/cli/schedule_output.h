#pragma once

#include <string>

#include "proto/values/result.h"
#include "takt/v1/scenario.pb.h"
#include "takt/v1/schedule.pb.h"

namespace takt {

/// The figures, a line each, for people.
std::string format_figures(const v1::Kpis& kpis);

/// For people: each machine's operations in the plant's time zone, late and unplanned orders, warnings and figures.
std::string format_schedule(const v1::Scenario& scenario, const v1::Schedule& schedule);

/// Whether `write_schedule` can be expected to work, for asking before the search.
Result<> check_schedule_destination(const std::string& path);

/// Writes in the format that the path's ending names: JSON if it has none. The empty path prints `format_schedule`.
Result<> write_schedule(const std::string& path, const v1::Scenario& scenario, const v1::Schedule& schedule);

}  // namespace takt
