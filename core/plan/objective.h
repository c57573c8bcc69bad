#pragma once

#include <algorithm>

#include "core/plan/plan.h"

namespace takt {

inline Seconds time_past_deadline(const Order& order, Time end) { return std::max<Seconds>(0, end - order.deadline); }

/// Calls `visit` with each charge on the order's end besides those for its due date: its promise, and its slips.
/// The order's weight is in them.
template <typename Visit>
void for_each_end_charge(const Weights& weights, const Order& order, Visit visit) {
    if (order.promised < kNever && weights.broken_promises > 0)
        visit(EndCharge{.at = order.promised, .step = order.weight * weights.broken_promises});
    for (const EndCharge& slip : order.slips) visit(slip);
}

inline bool has_end_charges(const Weights& weights, const Order& order) {
    return (order.promised < kNever && weights.broken_promises > 0) || !order.slips.empty();
}

inline double charge_at(const EndCharge& charge, Time end) {
    return end > charge.at ? charge.step + charge.slope * static_cast<double>(end - charge.at) : 0;
}

/// All that depends on one order's end alone. Apart from earliness, it never falls as the end moves later.
inline double order_cost(const Weights& weights, const Order& order, Time end) {
    double cost = weights.flow_time * static_cast<double>(std::max<Seconds>(0, end - order.release));
    if (end > order.due) {
        cost += weights.late_orders + weights.tardiness * static_cast<double>(end - order.due);
    } else if (order.due < kNever) {
        cost += weights.earliness * static_cast<double>(order.due - end);
    }
    cost *= order.weight;
    for_each_end_charge(weights, order, [&](const EndCharge& charge) { cost += charge_at(charge, end); });
    return cost;
}

/// All that depends on the orders' ends. The plan ends no sooner than `last`.
template <typename EndOf>
Cost cost_of_ends(const Problem& problem, const Selection& selection, EndOf end_of, Time last) {
    const Weights& weights = problem.weights;
    Cost cost;
    Seconds max_lateness = kLongAgo;
    for (const OrderIndex index : problem.orders.indices()) {
        const Order& order = problem.orders[index];
        if (!selection[index]) {
            cost.unplanned += order.source->hold() ? 0 : 1;
            continue;
        }
        const Time end = end_of(index);
        last = std::max(last, end);
        cost.past_deadline += time_past_deadline(order, end);
        cost.objective += order_cost(weights, order, end);
        if (order.due < kNever) max_lateness = std::max(max_lateness, end - order.due);
    }
    if (max_lateness > kLongAgo) cost.objective += weights.max_lateness * static_cast<double>(max_lateness);
    cost.objective += weights.makespan * static_cast<double>(last - problem.now);
    return cost;
}

inline Cost cost_of_ends(const Problem& problem, const Selection& selection, const OrderEnds& ends) {
    return cost_of_ends(
        problem, selection, [&](OrderIndex order) { return ends[order]; }, problem.now);
}

}  // namespace takt
