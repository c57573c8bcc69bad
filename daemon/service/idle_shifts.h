#pragma once

#include <vector>

#include "core/planner/explain/plan_rows.h"
#include "takt/v1/board.pb.h"

namespace takt {

/// The `extra` periods that the plan's calendars have and those of `before` have not, and in which no work is planned.
std::vector<v1::IdleShift> idle_shifts(const v1::Scenario& before, const PlanRows& plan);

}  // namespace takt
