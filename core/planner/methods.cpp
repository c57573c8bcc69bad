#include "core/planner/methods.h"

#include <array>

#include "core/construct/build.h"
#include "core/construct/first_plan.h"
#include "core/planner/repair.h"
#include "core/search/improve.h"

namespace takt {
namespace {

Result<Plan> plan_automatically(Board& board, const Plan& start, const SolveOptions& options) {
    const Budget& budget = options.budget;
    Plan plan = best_dispatch(board, start, [&] { return budget.time_used && budget.time_used() > 0.25; });
    if (options.from) {
        Plan given = repair_plan(board, recall(board.problem(), *options.from));
        if (!plan.cost.better_than(given.cost)) plan = std::move(given);
    }
    return improve_plan(board.problem(), std::move(plan), {.budget = budget, .on_improvement = options.on_improvement});
}

template <DispatchRule::Kind kKind>
Result<Plan> plan_by_rule(Board& board, const Plan& start, const SolveOptions& /*options*/) {
    return dispatch(board, start, {kKind});
}

constexpr std::array kMethods{
    Method{"auto", plan_automatically},
    Method{"edd", plan_by_rule<DispatchRule::Kind::kEdd>},
    Method{"spt", plan_by_rule<DispatchRule::Kind::kSpt>},
    Method{"lpt", plan_by_rule<DispatchRule::Kind::kLpt>},
    Method{"mdd", plan_by_rule<DispatchRule::Kind::kMdd>},
    Method{"atcs", plan_by_rule<DispatchRule::Kind::kAtcs>},
};

}  // namespace

std::span<const Method> methods() { return kMethods; }

std::vector<std::string> method_names() {
    std::vector<std::string> names;
    for (const Method& method : methods()) names.emplace_back(method.name);
    return names;
}

}  // namespace takt
