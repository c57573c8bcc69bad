// The part of the Service that deals with the optimizer, and with the planner who approves its results.
#include "daemon/service/log.h"
#include "daemon/service/service.h"

namespace takt {

void Service::search() {
    if (!options_.optimizer || method_.is_in_force() || plan_->operations().empty() || !planning_problem_.empty())
        return;
    if (const std::optional<unsigned> length = pace_.start_round(to_time(state().now()))) {
        options_.optimizer({.scenario = state(), .plan = plan_, .seed = ++rounds_, .length = *length});
    }
}

bool Service::is_ready_for_candidate() {
    const bool is_recent = wall_time().value_or(kLongAgo) <= to_time(state().now()) + options_.late_after;
    return (is_recent || slide()) && planning_problem_.empty();
}

void Service::finish_search(const std::optional<v1::Schedule>& candidate) {
    watch_clock();
    std::optional<v1::Schedule> adopted;
    if (candidate && !method_.is_in_force() && is_ready_for_candidate())
        adopted = planner_.adopt(state(), *plan_, *candidate);
    if (planning_problem_.empty()) adopted = approval_.filter(state(), *plan_, std::move(adopted));
    ++search_record_.rounds;
    pace_.finish_round(adopted && publish_improvement(std::move(*adopted)));
    search();
}

Result<> Service::decide(const v1::Decision& decision) {
    if (!is_ready_for_candidate()) return fail("{}", health().problem());
    Result<std::optional<v1::Schedule>> decided = approval_.decide(state(), *plan_, decision);
    if (!decided) return pass_on(decided);
    std::optional<v1::Schedule>& approved = *decided;
    if (!approved) return {};
    if (Result<> published = publish_improvement(std::move(*approved)); !published) return published;
    pace_.wake();
    search();
    return {};
}

Result<> Service::publish_improvement(v1::Schedule plan) {
    if (Result<> reserved = reserve_version(); !reserved) return reserved;
    log(LogLevel::kInfo, "plan {} improves the objective from {:.3f} to {:.3f}", reserved_version_,
        plan_->kpis().objective(), plan.kpis().objective());
    ++search_record_.improvements;
    search_record_.gain += std::max(0.0, plan_->kpis().objective() - plan.kpis().objective());
    publish(std::move(plan), causes_of(v1::Cause::IMPROVED));
    return {};
}

}  // namespace takt
