#pragma once

#include "core/state/indexed_state.h"
#include "core/state/published_rows.h"
#include "proto/values/result.h"
#include "proto/values/time.h"
#include "takt/v1/event.pb.h"

namespace takt {

/// Fills in what an event leaves to its context: its time, `reconcile`, and what a report leaves to the published plan.
/// A journal of completed events replays to the same state without the plans of the day.
void complete_event(v1::Event& event, const IndexedState& state, PublishedRows& published);

/// Applies a completed event at the state's `now`. On failure the state is unchanged.
Result<> fold(IndexedState& state, const v1::Event& event);

/// Moves `now` forward, never back: overdue breakdowns grow, and what lies wholly in the past is dropped.
/// One step or many to the same time give the same state.
void advance(IndexedState& state, Time now);

/// Advances to `now`, completes the event and folds it. On failure the state is unchanged, its `now` included.
Result<> fold_at(Time now, IndexedState& state, v1::Event& event, PublishedRows& published);

/// For a single event. Each call goes through the whole scenario, so a series is folded into one IndexedState.
void complete_event(v1::Event& event, const v1::Scenario& state, const v1::Schedule& published);
Result<> fold(v1::Scenario& state, const v1::Event& event);
void advance(v1::Scenario& state, Time now);

}  // namespace takt
