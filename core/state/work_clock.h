#pragma once

#include "core/model/working_time.h"
#include "takt/v1/scenario.pb.h"

/// When reported work has really advanced.
namespace takt {

/// The part of `period` in which the entry's machine is open and not down, and somebody is at work for each use that
/// lasts through the run.
Intervals working_periods(const v1::Scenario& state, const v1::Step& step, const v1::Progress& fact, Interval period);

/// The working time of an operation so far: all its stints, less closed hours, pauses and downtimes.
Seconds time_worked(const v1::Scenario& state, const v1::Step& step, const v1::Progress& fact);

/// For an entry that has just ended: copies its machine's downtimes into it, since the state is about to drop them.
void note_stops(const v1::Scenario& state, v1::Progress& fact);

Seconds total_length(const Intervals& periods);

}  // namespace takt
