#pragma once

#include <string_view>

#include "core/planner/planner.h"
#include "daemon/service/ports.h"
#include "takt/v1/board.pb.h"

namespace takt {

/// Whether the pin in this JSON would be kept to the second, and the other pins with it. If not, which rule stands in
/// the way, and a start that would do. Stores nothing.
Result<v1::PinVerdict> check_pin(const Snapshot& snapshot, std::string_view pin, Planner& planner);

}  // namespace takt
