#pragma once

#include <string>

#include "proto/values/result.h"
#include "proto/values/zone.h"
#include "takt/v1/scenario.pb.h"
#include "takt/v1/schedule.pb.h"

namespace takt {

/// Reads a scenario, or a plant as a scenario with nothing else. The caller validates it.
Result<v1::Scenario> read_scenario_file(const std::string& path);

/// Local times are in `zone`.
Result<v1::Schedule> read_schedule_file(const std::string& path, const Zone& zone);

}  // namespace takt
