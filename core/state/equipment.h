#pragma once

#include "core/state/lookup.h"
#include "takt/v1/event.pb.h"

/// What the state keeps of machines and moulds: `set_up_for`, `soiled_since`, `last_load` and `mounted_on`. A late
/// report changes none of it where other work has been there since.
namespace takt::folding {

/// For an operation whose entry has just begun, or moved to another machine.
void note_start_on_equipment(IndexedState& state, const Target& target, bool cleaned);

/// For one that has just ended where it began.
void note_end_on_equipment(IndexedState& state, const Target& target, bool cleaned);

/// For a changeover or a cleaning outside the plan.
void note_set_up(IndexedState& state, const v1::SetUp& set_up, Time time);

/// Carries all of it over into the plant that has replaced `old_plant`.
void keep_equipment_states(IndexedState& state, const v1::Plant& old_plant);

}  // namespace takt::folding
