#pragma once

#include <string>
#include <vector>

#include "core/batch/batches.h"

/// The window of a batch before anything is placed (Medeiros 1995, section 4.2). Each order counts by its first route.
namespace takt {

/// When an operation is expected to start: at its pin, at once if its order is begun or has no date, and otherwise so
/// that its batch, never waiting, ends on its date.
Time expected_start(const Problem& problem, OperationIndex operation, const Table<OperationIndex, Seconds>& leads);

/// The operations of an order that netting reckons with. None if it is held or has no route.
Range<OperationIndex> reckoned_operations(const Problem& problem, OrderIndex order);

/// `needed`, or if the order's last step is closed then, the start of that closure, unless that has passed.
Time latest_finish(const Problem& problem, OrderIndex order, Time needed);

struct EarliestBegins {
    /// When the bought materials are there for each order, if they go to the orders that need them first.
    Table<OrderIndex, Time> supplied;
    /// Also behind the order before it on its route, and in open time.
    Table<OrderIndex, Time> begins;
    std::vector<std::string> warnings;
};

EarliestBegins earliest_begins(const Problem& problem);

}  // namespace takt
