#pragma once

#include <optional>
#include <string>
#include <vector>

#include "takt/v1/scenario.pb.h"

namespace takt {

/// What one or more events, and the passing of time, did to the state. It holds copies, so that another thread can
/// bring its own state up to date in time that does not grow with the order book.
struct Change {
    /// The new state, if the master data changed or nothing less will do. The other fields are then empty.
    std::optional<v1::Scenario> whole;
    /// Orders that are gone. One that was entered again since is in `parts` as well, and goes to the end of the book.
    std::vector<std::string> removed_orders;
    /// The orders, the materials and the plant's machines and resources that are new or differ, in the state's order.
    /// `now`, the downtimes and the machines' states are as in the state.
    v1::Scenario parts;
    /// The cancellations differ, and `parts` has them all.
    bool has_cancellations = false;
};

/// Brings a copy of the state before the change to the state after it.
void apply_change(Change change, v1::Scenario& state);

}  // namespace takt
