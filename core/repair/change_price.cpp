#include "core/repair/change_price.h"

#include "core/model/defaults.h"
#include "core/plan/objective.h"

namespace takt {

double change_price(const Problem& problem, const Selection& selection, const Table<OrderIndex, Time>& ends) {
    const v1::Policy& policy = problem.scenario->plant().policy();
    return policy.has_stability() ? policy.stability() : usual_change_price(problem, selection, ends);
}

double usual_change_price(const Problem& problem, const Selection& selection, const Table<OrderIndex, Time>& ends) {
    const double least = stability_of(v1::Policy::default_instance());
    std::vector<double> costs;
    for (const OrderIndex order : problem.orders.indices()) {
        if (!selection[order] || ends[order] <= problem.now) continue;
        costs.push_back(order_cost(problem.weights, problem.orders[order], ends[order]));
    }
    if (costs.empty()) return least;
    // The mean would let one order that is hopelessly late stiffen the whole plant.
    const auto upper_quartile = costs.begin() + 3 * (std::ssize(costs) - 1) / 4;
    std::ranges::nth_element(costs, upper_quartile);
    constexpr double kShareOfOrderCost = 0.01;
    return std::max(least, kShareOfOrderCost * *upper_quartile);
}

}  // namespace takt
