#include "core/construct/first_plan.h"

#include <optional>

#include "core/construct/build.h"

namespace takt {
namespace {

std::vector<DispatchRule> promising_rules(const Problem& problem) {
    using enum DispatchRule::Kind;
    const bool has_dates =
        std::ranges::any_of(problem.orders, [](const Order& order) { return order.first_date() < kNever; });
    if (!has_dates) return {{kMostWork}, {kAtcs}, {kEdd}, {kSpt}};
    std::vector<DispatchRule> rules{
        {kAtcs, 20, 0.5, 3, true}, {kEdd}, {kAtcs, 8, 1.2, 1.5, true}, {kAtcs, 20, 0.7, 3}, {kAtcs, 8, 1.5, 3},
        {kAtcs, 3, 1.5, 5},        {kMdd}};
    if (problem.weights.makespan > 0) rules.push_back({kMostWork});
    return rules;
}

}  // namespace

Plan best_dispatch(TimedPlan& timed, const Plan& draft, const std::function<bool()>& is_urgent) {
    std::optional<Plan> best;
    for (const DispatchRule rule : promising_rules(timed.problem())) {
        Plan plan = dispatch(timed, draft, rule);
        if (!best || plan.cost.better_than(best->cost)) best = std::move(plan);
        if (is_urgent && is_urgent()) break;
    }
    return std::move(*best);
}

}  // namespace takt
