#pragma once

#include "core/state/lookup.h"

/// Work that is set aside, or has to be done again. Either way its entry is `paused` until a start resumes it.
///
/// A free lot has no size to keep. What it has made is a done lot, and the rest goes back among what is to be planned.
namespace takt::folding {

/// For a paused operation. `begun` has where and when, as for any start.
void resume(IndexedState& state, const Target& target, const v1::Progress& begun);

/// Sets aside what was running on the machine on which the target has started, but for its own load.
void pause_other_work(IndexedState& state, const Target& target, Time time);

/// Sets aside all that is running of an order that is put on hold.
void pause_order(IndexedState& state, const IndexedOrder& order, Time time);

/// Drops the paused entries that a new route leaves no place for.
void review_pauses(IndexedState& state, const IndexedOrder& order);

/// In rework.cpp. Makes totals of the counts of `ended`, and takes what it has lost off the later steps' rework.
void end_rework(IndexedState& state, const Target& target, v1::Progress& ended);

/// Turns a running or a done entry into a paused one, with the work so far as a stint.
void end_stint(const IndexedState& state, const Target& target, Time end, const std::string& reason,
               v1::Progress& fact);

}  // namespace takt::folding
