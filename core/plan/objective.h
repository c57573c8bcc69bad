#pragma once

#include <algorithm>

#include "core/model/problem.h"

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

}  // namespace takt
