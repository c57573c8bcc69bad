#pragma once

#include <vector>

#include "core/planner/explain/plan_rows.h"
#include "takt/v1/report.pb.h"

namespace takt {

/// What a planner could do about the work that is planned before `until`: extra hours, for the busiest machines first,
/// in turn with people and deliveries. They say nothing yet of what they save.
std::vector<v1::Remedy> remedies_to_try(const PlanRows& rows, const v1::Plant& standards, Time until);

}  // namespace takt
