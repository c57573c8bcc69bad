#pragma once

#include <string>

#include "proto/values/result.h"
#include "takt/v1/scenario.pb.h"
#include "takt/v1/schedule.pb.h"

namespace takt {

/// The weights of the orders that are neither held nor unplanned, which means and shares are taken over.
double planned_weight_of(const v1::Scenario& scenario, const v1::Schedule& schedule);

/// The figures, a line each, for people. With a `planned_weight` they include the mean tardiness and the share late.
std::string format_figures(const v1::Kpis& kpis, double planned_weight = 0);

/// For people: each machine's operations in the plant's time zone, late and unplanned orders, warnings and figures.
std::string format_schedule(const v1::Scenario& scenario, const v1::Schedule& schedule);

/// Whether `write_schedule` can be expected to work, for asking before the search.
Result<> check_schedule_destination(const std::string& path);

/// Writes in the format that the path's ending names: JSON if it has none. The empty path prints `format_schedule`.
Result<> write_schedule(const std::string& path, const v1::Scenario& scenario, const v1::Schedule& schedule);

}  // namespace takt
