#pragma once

#include <string>

#include "takt/v1/scenario.pb.h"
#include "takt/v1/schedule.pb.h"

namespace takt {

/// A valid schedule as one HTML page that needs no script and no other file: its figures, a Gantt chart by machine
/// with the resource and stock curves beneath, and one by order.
std::string schedule_to_html(const v1::Scenario& scenario, const v1::Schedule& schedule);

}  // namespace takt
