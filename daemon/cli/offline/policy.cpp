#include "daemon/cli/offline/policy.h"

namespace takt::simulation {

std::vector<std::string> policy_names() { return {"edd", "atcs", "repair", "fresh", "default"}; }

Result<> Policy::answer(const v1::Scenario& state, const v1::Schedule& published, const ToldEnds& told, bool is_news,
                        const Publish& publish) {
    Result<v1::Schedule> first = plan(state, published, is_news);
    if (!first) return pass_on(first);
    const bool is_setback = publish(std::move(*first));
    if (name_ != "default" || !(is_news || is_setback) || published.operations().empty()) return {};
    const std::optional<v1::Schedule> candidate = planner_.improve(state, published, next_budget(), {}, told);
    if (!candidate) return {};
    if (std::optional<v1::Schedule> adopted = planner_.adopt(state, published, *candidate, told))
        publish(std::move(*adopted));
    return {};
}

Result<v1::Schedule> Policy::plan(const v1::Scenario& state, const v1::Schedule& published, bool is_news) {
    if (name_ == "edd" || name_ == "atcs") return planner_.solve(state, {.method = name_});
    if (name_ == "fresh" && is_news) return planner_.solve(state, {.budget = next_budget()});
    return published.has_now() ? planner_.repair(state, published) : planner_.solve(state);
}

}  // namespace takt::simulation
