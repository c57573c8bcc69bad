#pragma once

#include <functional>
#include <vector>

#include "core/plan/plan.h"
#include "core/search/frame/budget.h"

namespace takt {

struct SearchRequest {
    Budget budget;
    /// Choices of the start that stay first on their machines, in their order. They include all that they wait for.
    std::vector<Choice> frozen;
    /// The price of each unit of disturbance to the start.
    double stability = 0;
    /// The orders that events have changed since the last search. They are looked at first.
    std::vector<OrderIndex> touched;
    /// Hears the objective of each better plan, from any thread, one call at a time.
    std::function<void(double)> on_improvement;
};

}  // namespace takt
