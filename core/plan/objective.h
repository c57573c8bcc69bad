#pragma once

#include <algorithm>

#include "core/plan/plan.h"

namespace takt {

inline Seconds time_past_deadline(const Order& order, Time end) { return std::max<Seconds>(0, end - order.deadline); }

/// The terms of the objective that depend on one order's end alone.
inline double order_cost(const Weights& weights, const Order& order, Time end) {
    double cost = weights.flow_time * static_cast<double>(std::max<Seconds>(0, end - order.release));
    if (end > order.due) {
        cost += weights.late_orders + weights.tardiness * static_cast<double>(end - order.due);
    } else if (order.due < kNever) {
        cost += weights.earliness * static_cast<double>(order.due - end);
    }
    return order.weight * cost;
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
