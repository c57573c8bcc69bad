#pragma once

#include "core/state/lookup.h"
#include "takt/v1/event.pb.h"

/// Setups under way.
///
/// A setup under way ties its operation to the front of a machine, so one is kept only while a plan can honour it.
/// Without the entry nothing is lost but the time already spent: the plan allows for the whole setup again.
namespace takt::folding {

/// Records that the target is being set up, in place of any other setup on the machines that it takes.
void begin_setup(IndexedState& state, const Target& target, const v1::MachineStatus& status, Time time);

/// An order that only this setup had tied to a route is free again.
void drop_setup(IndexedState& state, const IndexedOrder& order, const v1::Progress& setup);

/// Drops the setups under way that take any of these machines.
void drop_setups_on(IndexedState& state, const std::vector<std::string>& machines);

/// Drops the setups that keep a machine from work which they wait for.
void drop_stuck_setups(IndexedState& state);

/// Drops the order's setups that it can no longer have, and cuts those of free lots and parts down to what is left.
void review_setups(IndexedState& state, const IndexedOrder& order);

}  // namespace takt::folding
