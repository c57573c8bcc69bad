#pragma once

#include <span>
#include <string_view>

#include "core/plan/timed_plan.h"
#include "core/planner/lot_methods.h"
#include "core/planner/planner.h"

namespace takt {

/// A named way to make a plan.
struct Method {
    std::string_view name;
    /// `start` has its orders selected. Its choices, if any, are frozen, and should stay first. Fails, naming the
    /// feature in the way, if the plant does not fit.
    Result<Plan> (*plan)(TimedPlan& timed, const Plan& start, const SolveOptions& options);
    /// `auto` tries it for a first plan, with no budget, while the lots times the options are no more than this.
    std::int64_t tried_up_to = 0;
    /// On a plant with free lots, `plan` gets no budget, and this takes its result further with lots of its own.
    Result<v1::Schedule> (*size_lots)(TimedPlan& timed, const Plan& first, const SolveOptions& options,
                                      const LotTools& tools) = nullptr;
};

std::span<const Method> methods();

/// An error suggests the nearest name.
Result<const Method*> find_method(std::string_view name);

}  // namespace takt
