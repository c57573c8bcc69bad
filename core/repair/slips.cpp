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

Time told_end_of(const Order& order, Time planned, const ToldEnds& told) {
    const auto known = told.find(order.source->id());
    return known == told.end() ? planned : known->second;
}

}  // namespace

Slips::Slips(const Problem& problem, const Selection& selection, const OrderEnds& ends, const ToldEnds& told,
             double price)
    : charges_(problem.orders.size()) {
    const Weights& weights = problem.weights;
    const double scale = price > 0 ? steady_ends_of(problem.scenario->plant().policy()) : 0;
    // A high `stability` asks for calm lists, and must not make it pay to upset them for the sake of an end.
    price = std::min(price, usual_change_price(problem, selection, ends));
    const bool counts_lateness = weights.tardiness + weights.late_orders > 0;
    for (const OrderIndex index : problem.orders.indices()) {
        const Order& order = problem.orders[index];
        if (!selection[index] || ends[index] <= problem.now) continue;
        const Time end = told_end_of(order, ends[index], told);
        std::vector<EndCharge>& charges = charges_[index];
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
    if (weights.broken_promises > 0) guard_promises(problem, selection, ends, told);
}

void Slips::guard_promises(const Problem& problem, const Selection& selection, const OrderEnds& ends,
                           const ToldEnds& told) {
    double all_to_gain = of(selection, ends);
    for (const OrderIndex index : problem.orders.indices()) {
        if (selection[index]) all_to_gain += order_cost(problem.weights, problem.orders[index], ends[index]);
    }
    for (const OrderIndex index : problem.orders.indices()) {
        const Order& order = problem.orders[index];
        if (selection[index] && order.promised < kNever && told_end_of(order, ends[index], told) <= order.promised)
            charges_[index].push_back({.at = order.promised, .step = all_to_gain});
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
