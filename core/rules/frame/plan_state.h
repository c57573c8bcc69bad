#pragma once

#include "core/rules/frame/choice.h"
#include "core/rules/frame/resource_book.h"
#include "core/rules/frame/trail.h"

namespace takt {

/// What the timed plan and all its rules share. Every change after a reset goes through the trail.
struct PlanState {
    struct MachineState {
        /// When it is through with its work, leaving aside a lot that blocks it.
        Time free = 0;
        SetupState setup;
    };

    /// Ends when the last of several operations does.
    struct Join {
        std::int32_t open = 0;
        Time end = kLongAgo;
    };

    explicit PlanState(const Problem& planned) : problem(planned), resources(planned) {}

    /// Says that an obstacle may have cleared.
    void note_opening() { trail.set(openings, openings + 1); }

    /// True if it was the join's last.
    bool arrive(Join& join, Time end) {
        trail.set(join.open, join.open - 1);
        trail.set(join.end, std::max(join.end, end));
        return join.open == 0;
    }

    [[nodiscard]] bool shares_load(OperationIndex operation) const {
        return !followers.empty() && followers[operation] != 0;
    }

    /// True if the schedule has a row for the operation.
    [[nodiscard]] bool is_listed(const Operation& operation) const {
        return operation.status == Status::kRunning ||
               (selection[operation.order] == operation.routing && !operation.has_started());
    }

    const Problem& problem;
    Selection selection;
    /// None for an operation that is not placed yet.
    Table<OperationIndex, OptionIndex> chosen;
    Table<OperationIndex, Timing> timings;
    Table<MachineIndex, MachineState> machines;
    Table<OrderIndex, Join> orders;
    /// The latest end so far.
    Time end = 0;
    std::uint64_t openings = 0;
    Trail trail;
    /// For the rules that share out resources. It keeps a log of its own.
    ResourceBook resources;
    /// Marks the operations that go into the load of the one before them. Empty on a plant with no loads.
    Table<OperationIndex, std::uint8_t> followers;
};

}  // namespace takt
