#pragma once

#include <string_view>
#include <vector>

#include "core/planner/explain/plan_rows.h"
#include "core/planner/planner.h"
#include "daemon/service/ports.h"
#include "takt/v1/board.pb.h"

/// Questions about plans that are not published. They work on copies, and store nothing.
namespace takt {

/// The plan that would be published if this JSON event, or array of them, were accepted now. An event that would be
/// rejected fails the whole question.
Result<v1::WhatIf> what_if(const Snapshot& snapshot, std::string_view events, Planner& planner);

/// Whether the pin in this JSON would be kept to the second, and if not, which rule stands in the way.
Result<v1::PinVerdict> check_pin(const Snapshot& snapshot, std::string_view pin, Planner& planner);

/// The orders that are new or gone, or whose state or end differs. The new come first, then those that lose most.
std::vector<v1::OrderChange> order_changes(const PlanRows& before, const PlanRows& after);

}  // namespace takt
