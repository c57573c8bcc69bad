#pragma once

#include "core/state/indexed_state.h"
#include "core/state/published_rows.h"
#include "core/state/undo.h"
#include "proto/values/result.h"
#include "proto/values/time.h"
#include "takt/v1/event.pb.h"

namespace takt {

/// Of the rules by which events are folded. It rises with each release in which a stored event would fold otherwise.
constexpr std::uint32_t kEdition = 1;

/// What an operator may send, and an undo can take back.
bool is_floor_report(const v1::Event& event);

/// Fills in what an event leaves to its context: its time, its edition, `reconcile`, and what a report leaves to the
/// published plan. A journal of completed events replays to the same state without the plans of the day.
void complete_event(v1::Event& event, const IndexedState& state, PublishedRows& published);

/// Applies a completed event at the state's `now`. On failure the state is unchanged. An event with no time, which
/// no journal has, is folded by the present rules.
Result<> fold(IndexedState& state, const v1::Event& event);

/// Moves `now` forward, never back: overdue breakdowns grow, and what lies wholly in the past is dropped.
/// One step or many to the same time give the same state.
void advance(IndexedState& state, Time now);

/// Advances to `now`, completes the event, folds it and gives it its `effects`. On failure the state is unchanged, its
/// `now` included. An undo needs the `journal` of the events that were folded so.
Result<> fold_at(Time now, IndexedState& state, v1::Event& event, PublishedRows& published,
                 const Journal& journal = {});

/// For a single event. Each call goes through the whole scenario, so a series is folded into one IndexedState.
void complete_event(v1::Event& event, const v1::Scenario& state, const v1::Schedule& published);
Result<> fold(v1::Scenario& state, const v1::Event& event);
void advance(v1::Scenario& state, Time now);

}  // namespace takt
