#pragma once

#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "core/model/problem.h"
#include "proto/values/time.h"

namespace takt {

/// One decision: the operation goes next on its option's machines, and starts as soon as the rules let it.
struct Choice {
    OperationIndex operation;
    OptionIndex option;
    /// For idle time that is wanted.
    Time not_before = kLongAgo;

    friend bool operator==(const Choice&, const Choice&) = default;
};

/// The routing of each order. None for those that are held or unplanned.
using Selection = Table<OrderIndex, RoutingIndex>;

using OrderFlags = Table<OrderIndex, std::uint8_t>;
using OperationFlags = Table<OperationIndex, std::uint8_t>;

/// What plans are ranked by, the weightiest first.
struct Cost {
    std::int32_t unplanned = 0;
    std::int32_t missed_pins = 0;
    /// Past the `max_wait` of work that has started, which no plan can take back.
    Seconds exceeded_waits = 0;
    Seconds past_deadline = 0;
    double objective = 0;

    /// Everything that counts before the objective.
    [[nodiscard]] auto rank() const { return std::tuple(unplanned, missed_pins, exceeded_waits, past_deadline); }

    /// By more than rounding.
    [[nodiscard]] bool better_than(const Cost& other) const {
        return rank() != other.rank() ? rank() < other.rank() : objective < other.objective - 1e-7;
    }
};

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

struct Timing {
    Time setup_start = 0;
    Time setup_end = 0;
    Time start = 0;
    Time end = 0;
    /// kNever while it depends on an operation that is not placed yet.
    Time leave = 0;
};

/// Why an operation cannot be placed next.
enum class Obstacle : std::uint8_t {
    kNone,
    // These may pass once other operations are placed.
    kPredecessor,
    kMachineHeld,
    kLineOrder,
    kShortRun,
    kMaterial,
    kPinAtRisk,
    // These will not.
    kNoWorkingTime,
    kCapacity,
    kMaxWait,
    kHeldByItself,
    kOvertaken,
};

struct Outcome {
    Obstacle obstacle = Obstacle::kNone;
    /// The operation that could not be placed, and the option tried.
    Choice choice;
    /// The order that is in the way, if one is.
    OrderIndex culprit;
    MachineIndex machine;
    MaterialIndex material;
    ResourceIndex resource;

    explicit operator bool() const { return obstacle == Obstacle::kNone; }
    [[nodiscard]] bool is_final() const { return obstacle >= Obstacle::kNoWorkingTime; }
};

}  // namespace takt
