#pragma once

#include <span>
#include <string_view>

#include "core/planner/planner.h"
#include "core/timing/board.h"

namespace takt {

/// A named way to make a plan.
struct Method {
    std::string_view name;
    /// `start` has its orders selected, and no choices. Fails, naming the feature in the way, if the plant does not
    /// fit.
    Result<Plan> (*plan)(Board& board, const Plan& start, const SolveOptions& options);
};

std::span<const Method> methods();

}  // namespace takt
