#pragma once

#include <functional>

#include "core/plan/timed_plan.h"
#include "core/search/flow_line/flow_line.h"
#include "proto/values/result.h"

namespace takt {

/// The open work of a plant, read as a flow line.
struct LineReading {
    /// The lots that have yet to enter, in the order of their first open operations.
    FlowLine line;
    /// The seconds in one unit of the line's times: their greatest common divisor, so that more lines fit 16 bits.
    Seconds tick = 1;
    /// By job and machine.
    std::vector<Choice> steps;
    /// The rest of the lots that are on the line already. They go first.
    std::vector<Choice> under_way;
    /// False if the plant would let one lot overtake another.
    bool keeps_order = false;

    /// All the open choices, with the jobs in this order.
    [[nodiscard]] std::vector<Choice> choices(const JobOrder& order) const;
};

/// `timed` holds the history, and gets the lots under way too. `open` has each operation after its predecessor.
/// `elapsed` gives the working time from now to an instant. Fails, naming the feature in the way, unless each lot that
/// has yet to enter passes the same machines in the same order, with buffers everywhere, nowhere, or no waiting at all.
Result<LineReading> read_line(TimedPlan& timed, const std::vector<OperationIndex>& open,
                              const std::function<Seconds(Time)>& elapsed);

}  // namespace takt
