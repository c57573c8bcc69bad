#include "core/planner/fresh_plan.h"

#include "core/planner/planner.h"

namespace takt {

std::optional<v1::Schedule> plan_more_afresh(const v1::Scenario& scenario, const Result<v1::Schedule>& repaired,
                                             std::int32_t least_unplanned, Faults& faults) {
    if (repaired && repaired->unplanned_size() <= least_unplanned) return std::nullopt;
    Planner planner;
    Result<v1::Schedule> fresh = planner.solve(scenario);
    const bool plans_more = fresh && (!repaired || fresh->unplanned_size() < repaired->unplanned_size());
    std::ranges::move(planner.take_faults(), std::back_inserter(faults));
    if (!plans_more) return std::nullopt;
    fresh->mutable_kpis()->clear_lower_bound();
    fresh->add_warnings("the plan was made afresh, since the earlier sequences left no place for some orders");
    return std::move(*fresh);
}

}  // namespace takt
