#include "core/planner/methods.h"

#include <array>

#include "core/batch/latest_start.h"
#include "core/construct/build.h"
#include "core/construct/first_job.h"
#include "core/construct/first_plan.h"
#include "core/construct/given.h"
#include "core/construct/late_job_swap.h"
#include "core/construct/stage_lists.h"
#include "core/construct/stage_pairs.h"
#include "core/repair/frozen.h"
#include "core/repair/repair.h"
#include "core/search/flow_line/line_search.h"
#include "core/search/improve.h"
#include "proto/values/text.h"

namespace takt {
namespace {

/// For Method::tried_up_to. At these sizes a method takes some milliseconds.
constexpr std::int64_t kUpToMediumPlants = 600'000;
constexpr std::int64_t kUpToSmallPlants = 20'000;

Plan first_plan(TimedPlan& timed, const Plan& start, const Budget& budget) {
    const auto is_urgent = [&] { return budget.time_used && budget.time_used() > 0.25; };
    Plan best = best_dispatch(timed, start, is_urgent);
    const std::int64_t size = std::int64_t{timed.problem().lots.size()} * timed.problem().options.size();
    for (const Method& method : methods()) {
        if (method.tried_up_to == 0 || size > method.tried_up_to || is_urgent()) continue;
        Result<Plan> plan = method.plan(timed, start, {});
        if (plan && plan->cost.better_than(best.cost)) best = std::move(*plan);
    }
    if (timed.problem().weights.cost > 0 || timed.problem().weights.earliness > 0) {
        Plan latest = plan_latest_start(timed, start);
        if (latest.cost.better_than(best.cost)) best = std::move(latest);
    }
    return best;
}

Result<Plan> plan_automatically(TimedPlan& timed, const Plan& start, const SolveOptions& options) {
    const Budget& budget = options.budget;
    Plan plan = reconsider_unplanned(timed, first_plan(timed, start, budget));
    if (options.from) {
        Plan given = repair_plan(timed, read_plan(timed.problem(), *options.from));
        if (!plan.cost.better_than(given.cost)) plan = std::move(given);
    }
    SearchRequest request{.budget = budget, .on_improvement = options.on_improvement};
    if (!timed.problem().facts.empty()) request.frozen = begun_choices(timed.problem(), read_plan(timed, plan));
    return improve_plan(timed.problem(), std::move(plan), request);
}

Result<Plan> plan_before_lots(TimedPlan& timed, const Plan& start, const SolveOptions& options) {
    if (timed.problem().runs.empty()) return nothing_to_size(options.method);
    return plan_automatically(timed, start, options);
}

template <DispatchRule::Kind kKind>
Result<Plan> plan_by_rule(TimedPlan& timed, const Plan& start, const SolveOptions& /*options*/) {
    return dispatch(timed, start, {kKind});
}

/// For the methods that one function covers, in several variants.
template <auto kPlan, auto kVariant>
Result<Plan> plan_variant(TimedPlan& timed, const Plan& start, const SolveOptions& /*options*/) {
    return kPlan(timed, start, kVariant);
}

Result<Plan> plan_by_insertion(TimedPlan& timed, const Plan& start, const SolveOptions& /*options*/) {
    return plan_by_neh(timed, start);
}

Result<Plan> plan_as_given(TimedPlan& timed, const Plan& start, const SolveOptions& options) {
    return time_sequence(timed, start, options.sequence);
}

/// On a single machine the rule also tries each job as the first.
Result<Plan> plan_by_modified_due_date(TimedPlan& timed, const Plan& start, const SolveOptions& /*options*/) {
    Result<Plan> plan = plan_best_first_job(timed, start, Appending::kModifiedDue);
    return plan ? plan : dispatch(timed, start, {DispatchRule::Kind::kMdd});
}

Result<Plan> plan_as_late_as_can_be(TimedPlan& timed, const Plan& start, const SolveOptions& /*options*/) {
    return plan_latest_start(timed, start);
}

constexpr std::array kMethods{
    Method{.name = "auto", .plan = plan_automatically, .size_lots = size_lots_automatically},
    Method{"given", plan_as_given, kUpToMediumPlants},
    Method{"edd", plan_by_rule<DispatchRule::Kind::kEdd>},
    Method{"spt", plan_by_rule<DispatchRule::Kind::kSpt>, kUpToMediumPlants},
    Method{"lpt", plan_by_rule<DispatchRule::Kind::kLpt>, kUpToMediumPlants},
    Method{"mdd", plan_by_modified_due_date, kUpToSmallPlants},
    Method{"atcs", plan_by_rule<DispatchRule::Kind::kAtcs>},
    Method{"neh", plan_by_insertion, kUpToMediumPlants},
    Method{"best-first-job", plan_variant<plan_best_first_job, Appending::kEarliestDue>, kUpToSmallPlants},
    Method{"best-first-job:as-printed", plan_variant<plan_best_first_job, Appending::kLeastTardiness>},
    Method{"late-job-swap", plan_variant<plan_late_job_swap, LateJob::kLast>, kUpToSmallPlants},
    Method{"late-job-swap:as-printed", plan_variant<plan_late_job_swap, LateJob::kMostLate>, kUpToSmallPlants},
    Method{"lpt-stages", plan_variant<plan_stages_by_list, StageList::kLongestWork>, kUpToMediumPlants},
    Method{"total", plan_variant<plan_stages_by_list, StageList::kTotal>, kUpToMediumPlants},
    Method{"sct", plan_variant<plan_stages_by_pairs, PairRule::kShortestCompletion>, kUpToMediumPlants},
    Method{"sct-lpst", plan_variant<plan_stages_by_pairs, PairRule::kThenLongest>, kUpToMediumPlants},
    Method{"sct-queue", plan_variant<plan_stages_by_pairs, PairRule::kShortestInQueue>, kUpToMediumPlants},
    Method{"latest-start", plan_as_late_as_can_be},
    Method{.name = "mip", .plan = plan_before_lots, .size_lots = size_lots_by_mip},
    Method{.name = "relax-and-fix", .plan = plan_before_lots, .size_lots = size_lots_by_relax_and_fix},
    Method{.name = "fix-and-optimize", .plan = plan_before_lots, .size_lots = size_lots_by_fix_and_optimize},
};

}  // namespace

std::span<const Method> methods() { return kMethods; }

Result<const Method*> find_method(std::string_view name) {
    std::vector<std::string_view> names;
    for (const Method& method : methods()) {
        if (method.name == name) return &method;
        names.push_back(method.name);
    }
    return fail("unknown method {}; {}", quote(name), suggest(name, names));
}

std::vector<std::string> split_sequence(std::string_view text) {
    std::vector<std::string> ids;
    while (!text.empty()) {
        const std::string_view id = text.substr(0, text.find(','));
        ids.emplace_back(trim(id));
        text.remove_prefix(std::min(id.size() + 1, text.size()));
    }
    return ids;
}

std::vector<std::string> method_names() {
    std::vector<std::string> names;
    for (const Method& method : methods()) names.emplace_back(method.name);
    return names;
}

}  // namespace takt
