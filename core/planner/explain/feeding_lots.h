#pragma once

#include "core/planner/explain/plan_rows.h"

namespace takt {

/// A lot that is done at a step with `feeds_next`. It has no row, and keeps its tank until its next step ends.
struct FeedingLot {
    const v1::Order* order = nullptr;
    const v1::Progress* fact = nullptr;
    /// kNever if the next step lies beyond an excerpt.
    Time until = kNever;
};

/// By machine: the one that stays longest.
ById<FeedingLot> feeding_lots(const PlanRows& plan);

}  // namespace takt
