#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "core/planner/planner.h"
#include "daemon/service/footprint.h"
#include "daemon/service/ports.h"

/// Trying events on a copy of the state. Nothing here stores or publishes anything.
namespace takt {

/// Events that have been tried, with the plan that was shown for them. It can be applied later.
struct Trial {
    /// As they were sent.
    std::vector<v1::Event> events;
    Footprint footprint;
    /// A serialized Schedule, which takes a fraction of the memory.
    std::string plan;
};

/// Keeps a trial, and gives the id under which it can be applied.
using TrialKeeper = std::function<std::string(Trial)>;

/// The published state with some events folded in, beside the same without them.
struct Supposition {
    Snapshot snapshot;
    std::vector<v1::Event> events;
    v1::Scenario state;
    /// At the same `now`, since what the clock alone would change is not the events' doing.
    v1::Scenario untouched;
    v1::Schedule baseline;

    [[nodiscard]] Trial trial_of(const v1::Schedule& plan) const {
        return {events, Footprint(events, *snapshot.state, snapshot.standards()), plan.SerializeAsString()};
    }
};

/// Fails if the daemon would reject one of the events.
Result<Supposition> suppose(const Snapshot& snapshot, std::vector<v1::Event> events, Planner& planner);

/// The plan that the service would make of `plan` for this state, before any search.
Result<v1::Schedule> next_plan(const Snapshot& snapshot, const v1::Scenario& state, const v1::Schedule& plan,
                               Planner& planner);

/// The trial's plan, carried over all that has happened since. Fails if that takes away what the planner counted on: a
/// pin of the trial can no longer be kept, or a promise would now be broken.
Result<v1::Schedule> carry_over(const Trial& trial, const Snapshot& snapshot, Planner& planner);

/// On the wall clock a plan slides while a person reads it. What is offered to them holds for at least this long.
inline constexpr Seconds kTimeToDecide = 5 * kMinute;

/// The whole minute at or after `time`.
inline Time next_minute(Time time) { return (time + kMinute - 1) / kMinute * kMinute; }

/// For each of these orders that `plan` has work for, the date that can be promised: its end, and on the wall clock the
/// end that it would have once the time to decide has passed.
Result<std::map<std::string, Time>> dates_to_promise(const Supposition& supposed, const v1::Schedule& plan,
                                                     const std::vector<std::string>& orders, Planner& planner);

/// Writes the promises into the events that enter or change those orders, and into the state.
void promise(const std::map<std::string, Time>& dates, Supposition& supposed);

}  // namespace takt
