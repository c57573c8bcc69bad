#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/check/rank.h"
#include "core/rules/frame/choice.h"

namespace takt {

using OrderFlags = Table<OrderIndex, std::uint8_t>;
using OperationFlags = Table<OperationIndex, std::uint8_t>;
using OrderEnds = Table<OrderIndex, Time>;

/// A plan's cost is its rank, as the timed plan works it out.
using Cost = Rank;

/// All the decisions. The timed plan turns them into times.
struct Plan {
    Selection selection;
    /// Why an order is unplanned. Empty for every other.
    Table<OrderIndex, std::string> reasons;
    /// Every operation of the selected routings that has not started, each after those that it waits for.
    std::vector<Choice> choices;
    Cost cost;
    /// No plan of these orders has a lower objective.
    std::optional<double> lower_bound;
};

/// A plan with no order selected.
inline Plan empty_plan(const Problem& problem) {
    return {Selection(problem.orders.size()), Table<OrderIndex, std::string>(problem.orders.size())};
}

}  // namespace takt
