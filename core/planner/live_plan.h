#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/model/change.h"
#include "core/model/excerpt.h"
#include "core/planner/planner.h"

namespace takt {

/// The plan of a plant that is running. It keeps its own copy of the state, compiled, and the published plan's
/// decisions, so that an event costs what it touches. One thread at a time may use it.
class LivePlan {
public:
    /// Who is waiting for dispatch lists during a repair.
    struct Listeners {
        /// Their lists are wanted first.
        std::vector<std::string> first_machines;
        /// Hears each stretch of the plan that has passed the checker before the whole is there. It may be called
        /// twice, or not at all. The whole plan mostly begins with the same rows, but differs where it had to be
        /// mended.
        std::function<void(const Excerpt&)> on_excerpt;
    };

    /// `published` may be empty, or stem from an earlier state.
    LivePlan(v1::Scenario state, const v1::Schedule& published);
    ~LivePlan();
    LivePlan(const LivePlan&) = delete;
    LivePlan& operator=(const LivePlan&) = delete;

    [[nodiscard]] const v1::Scenario& state() const;

    /// Takes the change into the state. `repair` must follow before `adopt`.
    void apply(Change change);

    /// As Planner::repair, from the plan that this object last gave or took up, which the result replaces.
    Result<v1::Schedule> repair(const Listeners& listeners = {}, v1::Schedule spare = {});

    /// For when nobody waits: compiles afresh if many orders have been replaced, which bounds the memory.
    void tidy();

    /// As Planner::adopt. The published plan stays in force until `take_up` is given the result.
    std::optional<v1::Schedule> adopt(const v1::Schedule& candidate, const ToldEnds& told = {});

    /// Makes a schedule of the present state the published one.
    void take_up(const v1::Schedule& published);

    /// Each plan that the checker has refused since the last call, and each broken invariant: faults in Takt.
    std::vector<std::string> take_faults();

private:
    struct Parts;
    std::unique_ptr<Parts> parts_;
};

}  // namespace takt
