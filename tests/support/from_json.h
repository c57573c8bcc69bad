#pragma once

#include <string_view>

#include "proto/values/time.h"
#include "takt/v1/event.pb.h"
#include "takt/v1/scenario.pb.h"
#include "takt/v1/schedule.pb.h"

/// Test data written as text. Each of these throws std::invalid_argument on text that does not read.
namespace takt::testing_support {

/// Monday 2027-01-04T00:00:00Z: the `now` of a scenario that gives none.
constexpr Time kMonday = 1799020800;

/// Also throws unless the scenario passes validation.
v1::Scenario scenario_from(std::string_view json);
v1::Schedule schedule_from(std::string_view json);
v1::Event event_from(std::string_view json);

/// An instant such as "2027-01-04 06:00", in UTC unless it has an offset.
Time instant_from(std::string_view text);

}  // namespace takt::testing_support
