#pragma once

#include <string>

#include "takt/v1/scenario.pb.h"
#include "takt/v1/schedule.pb.h"

namespace takt {

/// A valid schedule as one HTML file that needs no other: the planning board's chart, read-only, with the plan inside.
std::string schedule_to_html(const v1::Scenario& scenario, const v1::Schedule& schedule);

}  // namespace takt
