#include "core/repair/slips.h"

#include <algorithm>

#include "core/model/defaults.h"
#include "core/plan/objective.h"
#include "core/repair/change_price.h"

namespace takt {
namespace {

/// Turning an order late costs as much as moving so many operations, and so many hours of tardiness.
constexpr double kMovesForTurningLate = 100;
constexpr Seconds kTardinessForTurningLate = 40 * kHour;
/// An order that is planned to end just on time turns late at the first overrun. So the last of the time until its due
/// date costs a share of what tardiness does.
constexpr double kMarginShareOfTime = 0.05;
constexpr double kMarginShareOfTardiness = 0.1;

}  // namespace

Slips::Slips(const Problem& problem, const Selection& selection, const OrderEnds& ends, const ToldEnds& told,
             double price)
    : charges_(problem.orders.size()) {
    const Weights& weights = problem.weights;
    double of_all_orders = 0;
    for (const OrderIndex index : problem.orders.indices()) {
        if (selection[index]) of_all_orders += order_cost(weights, problem.orders[index], ends[index]);
    }
    const double scale = price > 0 ? steady_ends_of(problem.scenario->plant().policy()) : 0;
    // A high `stability` asks for calm lists, and must not make it pay to upset them for the sake of an end.
    price = std::min(price, usual_change_price(problem, selection, ends));
    const bool counts_lateness = weights.tardiness + weights.late_orders > 0;
    for (const OrderIndex index : problem.orders.indices()) {
        const Order& order = problem.orders[index];
        if (!selection[index] || ends[index] <= problem.now) continue;
        const auto known = told.find(order.source->id());
        const Time end = known == told.end() ? ends[index] : known->second;
        std::vector<EndCharge>& charges = charges_[index];
        // No gain for other orders makes up for giving up a promise.
        if (order.promised < kNever && end <= order.promised && weights.broken_promises > 0)
            charges.push_back({.at = order.promised, .step = of_all_orders});
        if (scale == 0 || !counts_lateness || order.due >= kNever) continue;
        charges.push_back({.at = end + kMaterialShift, .step = scale * price});
        if (end > order.due) continue;
        const double turning_late = kMovesForTurningLate * price + kTardinessForTurningLate * weights.tardiness;
        charges.push_back({.at = order.due, .step = scale * turning_late});
        const auto margin = static_cast<Seconds>(kMarginShareOfTime *
                                                 static_cast<double>(std::max<Seconds>(0, order.due - problem.now)));
        charges.push_back(
            {.at = order.due - margin, .slope = scale * kMarginShareOfTardiness * order.weight * weights.tardiness});
    }
}

double Slips::of(const Selection& selection, const OrderEnds& ends) const {
    double sum = 0;
    for (const OrderIndex index : charges_.indices()) {
        for (const EndCharge& charge : charges_[index]) sum += selection[index] ? charge_at(charge, ends[index]) : 0;
    }
    return sum;
}

void Slips::charge_in(Problem& copy) const {
    for (const OrderIndex index : charges_.indices()) copy.orders[index].slips = charges_[index];
}

}  // namespace takt
