#pragma once

#include "core/state/lookup.h"

/// Opens and closes the progress entries of a lot, with the earlier steps and the stock that this implies.
namespace takt::folding {

/// Takes the machine and the start from `begun`, and its option, people and load where it has them or has moved.
void restart(v1::Progress& fact, const v1::Progress& begun);

/// For an operation that has not begun. `size` is that of a free lot or a part.
void begin_work(IndexedState& state, const Target& target, const v1::Progress& begun, double size);

/// Puts `ended` in the place of the target's entry.
void end_work(IndexedState& state, const Target& target, v1::Progress ended);

/// Ends the earlier steps that still run beside the target, which has had their last pieces.
void close_overlapped_steps(IndexedState& state, const Target& target, Time time);

/// After a count was raised: the extra pieces have been through the split steps that the target's lot has left behind.
void close_passed_parts(IndexedState& state, const Target& target);

/// What comes out of an operation whose final count nobody gave, with this much scrap counted on the way.
double assumed_good_of(const Target& target, double scrap);

}  // namespace takt::folding
