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

/// Ends the earlier steps of a fixed lot, but for those that send pieces ahead, are paused, or are counted short.
void close_steps_before_start(IndexedState& state, const Target& target, Time time);

/// Ends those too, since the target has had their last pieces. It has `counted` so many, good or scrap.
void close_steps_before_end(IndexedState& state, const Target& target, double counted, Time time);

/// After a count was raised: the extra pieces have been through the split steps that the target's lot has left behind.
void close_passed_parts(IndexedState& state, const Target& target);

inline bool has_true_count(const v1::Progress& fact) { return fact.has_good() && !fact.estimated(); }

/// What comes out of an operation whose final count nobody gave, with this much scrap counted on the way.
double assumed_good_of(const Target& target, double scrap);

}  // namespace takt::folding
