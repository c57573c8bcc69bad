#pragma once

#include <string>
#include <unordered_map>

#include "core/construct/selection.h"
#include "core/plan/timed_plan.h"

namespace takt {

/// Spares a large plant the trouble of fitting in, at each event, orders that do not fit even when they have the plant
/// to themselves. Where that is slow to find out, as for a `max_wait`, it is remembered.
class DeadEnds {
public:
    /// Of the orders that `published` leaves unplanned, those that fail alone by every route. None on a small plant,
    /// where each is tried in full: it may fit behind other work, which leaves a machine set up for it.
    Exclusions hopeless_orders(TimedPlan& timed, const Plan& published);

    void forget(const std::string& order) { reasons_.erase(order); }
    void forget_all() { reasons_.clear(); }

private:
    std::unordered_map<std::string, std::string> reasons_;
};

}  // namespace takt
