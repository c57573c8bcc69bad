#pragma once

#include <string>

#include "core/model/problem.h"

/// A decision, and the two answers that it can get: times, or an obstacle.
namespace takt {

/// How an operation comes into its machine, beyond waiting until that is free.
enum class Intake : std::uint8_t {
    kAsRulesHaveIt,
    /// The load before it does not wait for it.
    kOpensLoad,
    /// The load before it waits longer for it than for others.
    kJoinsLoad,
    /// The lot that blocks the machine moves on at that very instant, though it is listed later.
    kSwaps,
};

/// The operation goes next on its option's machines, and starts as soon as the rules let it.
struct Choice {
    OperationIndex operation;
    OptionIndex option;
    /// For idle time that is wanted.
    Time not_before = kLongAgo;
    Intake intake = Intake::kAsRulesHaveIt;

    friend bool operator==(const Choice&, const Choice&) = default;
};

/// The routing of each order. None for those that are held or unplanned.
using Selection = Table<OrderIndex, RoutingIndex>;

struct Timing {
    Time setup_start = 0;
    Time setup_end = 0;
    Time start = 0;
    Time end = 0;
    /// kNever while it depends on an operation that is not placed yet.
    Time leave = 0;
};

struct Outcome;

/// Why an operation cannot be placed next. Each rule has its own.
struct Obstacle {
    enum class Kind : std::uint8_t {
        // These may pass once other operations are placed.
        kEarlierWork,
        kShortage,
        kInTheWay,
        /// It will not pass, but another sequence might not meet it.
        kDeadEnd,
        /// Every sequence meets it.
        kImpossible,
    };

    Kind kind;
    /// In a planner's words. It follows the name of the step.
    std::string (*describe)(const Problem& problem, const Outcome& outcome);
};

struct Outcome {
    /// Null if all is well.
    const Obstacle* obstacle = nullptr;
    /// The operation that could not be placed, and the option tried.
    Choice choice;
    /// The order that is in the way, if one is.
    OrderIndex culprit;
    MachineIndex machine;
    MaterialIndex material;
    ResourceIndex resource;

    explicit operator bool() const { return obstacle == nullptr; }
    [[nodiscard]] bool is(Obstacle::Kind kind) const { return obstacle != nullptr && obstacle->kind == kind; }
    [[nodiscard]] bool is_final() const { return is(Obstacle::Kind::kDeadEnd) || is(Obstacle::Kind::kImpossible); }
};

/// ` on machine "M1"`, or nothing for an outcome that names none.
inline std::string on_machine(const Problem& problem, const Outcome& outcome) {
    return outcome.machine ? " on machine \"" + problem.machines[outcome.machine].source->id() + "\"" : "";
}

}  // namespace takt
