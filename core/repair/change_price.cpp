#include "core/repair/change_price.h"

#include "core/model/defaults.h"
#include "core/plan/objective.h"

namespace takt {

double change_price(const Problem& problem, const Selection& selection, const Table<OrderIndex, Time>& ends) {
    const v1::Policy& policy = problem.scenario->plant().policy();
    if (policy.has_stability()) return policy.stability();
    std::vector<double> costs;
    for (const OrderIndex order : problem.orders.indices()) {
        if (!selection[order] || ends[order] <= problem.now) continue;
        costs.push_back(order_cost(problem.weights, problem.orders[order], ends[order]));
    }
    if (costs.empty()) return stability_of(policy);
    // The mean would let one order that is hopelessly late stiffen the whole plant.
    const auto upper_quartile = costs.begin() + 3 * (std::ssize(costs) - 1) / 4;
    std::ranges::nth_element(costs, upper_quartile);
    constexpr double kShareOfOrderCost = 0.01;
    return std::max(stability_of(policy), kShareOfOrderCost * *upper_quartile);
}

}  // namespace takt
