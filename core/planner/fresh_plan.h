#pragma once

#include <optional>

#include "core/planner/write_and_check.h"

namespace takt {

/// The last resort of a repair that has failed, or leaves more than `least_unplanned` orders unplanned: a plan from
/// scratch, if that plans more of them. It does not keep the frozen work, and says so in a warning.
std::optional<v1::Schedule> plan_more_afresh(const v1::Scenario& scenario, const Result<v1::Schedule>& repaired,
                                             std::int32_t least_unplanned, Faults& faults);

}  // namespace takt
