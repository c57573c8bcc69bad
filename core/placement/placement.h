#pragma once

#include <memory>

#include "core/placement/validator.h"
#include "core/rules/calendars/calendar_cache.h"
#include "core/search/frame/budget.h"
#include "proto/values/result.h"

namespace takt {

/// A planner places operations one at a time, and hears at once whether each can stand (Medeiros 1995, chapter 4).
/// It begins with the work that has started and the pinned starts.
class GuidedPlacement {
public:
    using Pick = v1::PlacementRequest::Choice;

    /// The scenario must be valid, have a `now`, and outlive this. Routes and free lots begin as in `published`.
    explicit GuidedPlacement(const v1::Scenario& scenario,
                             const v1::Schedule& published = v1::Schedule::default_instance());

    /// Accepts a choice only if every batch that is begun can still be finished. A refusal changes nothing.
    v1::PlacementVerdict choose(const Pick& pick);
    /// Takes back the last choice that placed something. False if there is none.
    bool undo();

    /// All of a Placement but its verdicts and schedule.
    [[nodiscard]] v1::Placement survey();
    /// The scenario with the accepted choices as pins.
    [[nodiscard]] Result<v1::Scenario> pinned_scenario() const;
    /// Plans all other work around the accepted choices.
    [[nodiscard]] Result<v1::Schedule> finish(const Budget& budget);

private:
    enum class Prospect : std::uint8_t { kCanFinish, kDeadEnd, kUnknown };

    // placement_start.cpp
    void book_begun_setups();
    void book_pins();
    void excuse_lost_waits();
    void warn_of_untested_rules();

    // placement.cpp
    [[nodiscard]] Result<OperationIndex> find_operation(const Pick& pick) const;
    [[nodiscard]] Result<std::vector<OptionIndex>> find_options(OperationIndex operation, const Pick& pick) const;
    [[nodiscard]] Refusal test_turn(OperationIndex operation) const;
    [[nodiscard]] Time earliest_start(OperationIndex operation);
    v1::PlacementVerdict try_booking(OperationIndex operation, OptionIndex option, Time start, bool overrides);
    /// If only capacity keeps the batch from finishing, makes the verdict say which resource and when.
    void name_scarce_resource(Batch batch, v1::PlacementVerdict& verdict);
    [[nodiscard]] std::vector<v1::Event> pins() const;

    // placement_ahead.cpp
    /// The batches with a step that something booked is waiting for.
    [[nodiscard]] std::vector<Batch> begun_batches() const;
    /// Books the rest of the batch, over capacity if it must and the planner has allowed that.
    Conflict book_rest(Batch batch);
    /// What stops the batch by itself. Books nothing.
    Conflict conflict_of(Batch batch);
    /// Books the rest of all these batches, if they can all be finished.
    Prospect book_together(const std::vector<Batch>& batches, int& trials);
    [[nodiscard]] std::string find_dead_end();

    const v1::Scenario& scenario_;
    CalendarCache calendars_;
    std::unique_ptr<const Problem> problem_;
    Plan plan_;
    Bookings bookings_;
    Completer completer_;
    PlacementValidator validator_;
    /// The bookings before the first choice.
    std::size_t given_ = 0;
    Table<OperationIndex, std::uint8_t> overridden_;
    std::vector<std::string> warnings_;
};

/// Replays a request's choices on the scenario. Fails only if `finish` finds no plan.
Result<v1::Placement> place(const v1::Scenario& scenario, const v1::Schedule& published,
                            const v1::PlacementRequest& request, const Budget& budget);

}  // namespace takt
