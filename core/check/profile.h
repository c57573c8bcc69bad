#pragma once

#include <optional>
#include <vector>

#include "core/check/open_time.h"
#include "core/check/stock_projection.h"
#include "takt/v1/scenario.pb.h"
#include "takt/v1/schedule.pb.h"

namespace takt {

/// What a chart of a schedule shows besides the operations' own times. The checker derives it, so a curve is what the
/// rules were judged by. Each list is in the order of the scenario's or the schedule's.
struct Profile {
    /// A level holds from its time until the next one's. The first is at `period.start`.
    using Curve = std::vector<StockLevel>;

    struct Machine {
        /// Outside its calendar.
        checking::Spans closed;
        checking::Spans down;
        /// The lots that could start on it, and have not.
        Curve queue;
    };

    struct Operation {
        /// From when the lot waits for it: after its releases, and the earlier steps with their `min_wait`.
        Time ready = 0;
        /// Both take the last stretch: before `start`, and before `leave`.
        Seconds transfer_in = 0;
        Seconds transfer_out = 0;
    };

    /// From now until the last lot leaves its machine.
    checking::Span period;
    std::vector<Machine> machines;
    /// Empty unless the scenario knows the order, step and machine of every operation.
    std::vector<Operation> operations;
    /// None for an order that is held or unplanned.
    std::vector<std::optional<Time>> order_ends;
    /// The amount in use.
    std::vector<Curve> resources;
    /// These go on past the period, to the last delivery or demand.
    std::vector<Curve> stocks;
};

/// Of a validated scenario. Takes about as long as `check`.
Profile profile_of(const v1::Scenario& scenario, const v1::Schedule& schedule);

}  // namespace takt
