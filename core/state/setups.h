#pragma once

#include "core/state/lookup.h"

/// Setups under way, and what each machine is set up for.
///
/// A setup under way ties its operation to the front of a machine, so one is kept only while a plan can honour it.
/// Without the entry nothing is lost but the time already spent: the plan allows for the whole setup again.
namespace takt::folding {

/// Records that the target is being set up, in place of any other setup on the machines that it takes.
void begin_setup(IndexedState& state, const Target& target, const std::string& machine, std::optional<double> quantity,
                 Time time);

/// Drops the setups under way that take any of these machines.
void drop_setups_on(IndexedState& state, const std::vector<std::string>& machines);

/// Drops the setups that keep a machine from work which they wait for.
void drop_stuck_setups(IndexedState& state);

/// Drops the order's setups that it can no longer have, and cuts those of free lots down to what is left.
void review_setups(IndexedState& state, const IndexedOrder& order);

/// Sets the machines of an operation that has begun up for it, unless other work has been there since.
void note_set_up_for(IndexedState& state, const Target& target);

}  // namespace takt::folding
