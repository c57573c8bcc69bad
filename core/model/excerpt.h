#pragma once

#include <vector>

#include "takt/v1/scenario.pb.h"
#include "takt/v1/schedule.pb.h"

namespace takt {

/// The beginning of a plan, as far as some dispatch lists reach. Whoever reads it looks at no other orders and routes
/// than these, and so takes no longer for a large order book.
struct Excerpt {
    const v1::Scenario& state;
    /// The first rows of the schedule: all running work, and with each other row all that it waits for, in its order,
    /// on its machines and in stock. It has `now`, and the `unplanned` entries of `orders`.
    const v1::Schedule& rows;
    /// Every order that has a row or holds a machine, and those that the rows' orders come `after`.
    std::vector<const v1::Order*> orders;
    /// Every route of those orders' products.
    std::vector<const v1::Route*> routes;
    /// Those whose lists the rows cover to their full length.
    std::vector<const v1::Machine*> machines;
};

}  // namespace takt
