#pragma once

#include <vector>

#include "core/planner/explain/plan_rows.h"
#include "takt/v1/board.pb.h"

namespace takt {

/// The orders that are new or gone, or whose state, dates or end differ. The new come first, then those that lose most.
std::vector<v1::OrderChange> order_changes(const PlanRows& before, const PlanRows& after);

/// The same, of which the first have the reasons for their new ends.
std::vector<v1::OrderChange> explained_changes(const PlanRows& before, const PlanRows& after);

}  // namespace takt
