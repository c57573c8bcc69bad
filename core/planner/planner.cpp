#include "core/planner/planner.h"

#include "core/check/check.h"
#include "core/compile/compile.h"
#include "core/construct/build.h"
#include "core/construct/selection.h"
#include "core/planner/adoption.h"
#include "core/planner/fresh_plan.h"
#include "core/planner/methods.h"
#include "core/planner/write_and_check.h"
#include "core/repair/change_price.h"
#include "core/repair/frozen.h"
#include "core/repair/repair.h"
#include "core/repair/slips.h"
#include "core/search/improve.h"

namespace takt {
namespace {

/// The timed plan may time a schedule from elsewhere differently, so the schedule itself is the one to beat.
v1::Schedule no_worse_than(const v1::Scenario& scenario, const v1::Schedule& given, v1::Schedule found) {
    Verdict verdict = check(scenario, given);
    if (!verdict.violations.empty() || !rank_of(verdict.kpis).better_than(rank_of(found.kpis()))) return found;
    v1::Schedule kept = given;
    *kept.mutable_now() = scenario.now();
    *kept.mutable_kpis() = std::move(verdict.kpis);
    kept.mutable_purchases()->Assign(verdict.purchases.begin(), verdict.purchases.end());
    return kept;
}

Result<v1::Schedule> run_method(const Method& method, TimedPlan& timed, const Plan& start, const SolveOptions& options,
                                const LotTools& tools) {
    const bool sizes_lots = method.size_lots != nullptr && !timed.problem().runs.empty();
    Result<Plan> plan =
        method.plan(timed, start, sizes_lots ? SolveOptions{.method = options.method, .from = options.from} : options);
    if (!plan) return pass_on(plan);
    return sizes_lots ? method.size_lots(timed, *plan, options, tools)
                      : write_and_check(timed, std::move(*plan), tools.faults);
}

/// A published schedule as it stands now: repaired, and with the times that follow from that.
PlanAndTimes standing_plan(TimedPlan& timed, const v1::Schedule& published) {
    return read_plan(timed, repair_plan(timed, read_plan(timed.problem(), published)));
}

/// The frozen choices, and then the plan's others in their order.
Plan behind_frozen(TimedPlan& timed, Plan frozen, const Plan& plan) {
    Table<OperationIndex, std::uint8_t> is_frozen(timed.problem().operations.size());
    for (const Choice& choice : frozen.choices) is_frozen[choice.operation] = 1;
    for (const Choice& choice : plan.choices) {
        if (is_frozen[choice.operation] == 0) frozen.choices.push_back(choice);
    }
    return time_plan(timed, std::move(frozen), OrderFlags(timed.problem().orders.size()));
}

}  // namespace

Planner::Planner(mip::Solver solver) : calendars_(std::make_unique<CalendarCache>()), solver_(std::move(solver)) {}
Planner::~Planner() = default;
Planner::Planner(Planner&&) noexcept = default;
Planner& Planner::operator=(Planner&&) noexcept = default;

Result<v1::Schedule> Planner::solve(const v1::Scenario& scenario, const SolveOptions& options) {
    const Result<const Method*> method = find_method(options.method);
    if (!method) return pass_on(method);
    const auto problem =
        compile(scenario, *calendars_, options.from ? *options.from : v1::Schedule::default_instance());
    TimedPlan timed(*problem);
    Plan start = empty_plan(*problem);
    select_orders(*problem, start);
    Result<v1::Schedule> schedule = run_method(**method, timed, start, options, {*calendars_, solver_, faults_});
    if (!schedule || !options.from) return schedule;
    return no_worse_than(scenario, *options.from, std::move(*schedule));
}

Result<v1::Schedule> Planner::repair(const v1::Scenario& scenario, const v1::Schedule& published, v1::Schedule spare) {
    const auto problem = compile(scenario, *calendars_, published);
    TimedPlan timed(*problem);
    DeadEnds dead_ends;
    RepairedPlan repaired = repair_plan(timed, read_plan(*problem, published), dead_ends);
    Result<v1::Schedule> schedule = write_and_check(timed, std::move(repaired.plan), faults_, std::move(spare));
    std::optional<v1::Schedule> fresh = plan_more_afresh(scenario, schedule, repaired.least_unplanned, faults_);
    if (fresh) return std::move(*fresh);
    return schedule;
}

Result<v1::Schedule> Planner::replan(const v1::Scenario& scenario, const v1::Schedule& published,
                                     SolveOptions options) {
    const Result<const Method*> method = find_method(options.method);
    if (!method) return pass_on(method);
    const auto problem = compile(scenario, *calendars_, published);
    std::erase_if(options.sequence, [&](const std::string& id) { return !problem->order_names.find(id); });
    TimedPlan timed(*problem);
    PlanAndTimes standing = standing_plan(timed, published);
    // Work that nobody has seen yet is not frozen, wherever the repair has put it.
    const PlanAndTimes seen = read_plan(*problem, published);
    for (const Choice& choice : standing.plan.choices) {
        if (!seen.has_row(choice.operation)) standing.timings[choice.operation].setup_start = kNever;
    }
    const Plan start{standing.plan.selection, standing.plan.reasons, frozen_choices(*problem, standing)};
    Result<Plan> plan = (*method)->plan(timed, start, options);
    if (!plan) return pass_on(plan);
    if (!keeps_frozen(*problem, standing, plan->choices)) plan = behind_frozen(timed, start, *plan);
    const bool is_usable =
        keeps_frozen(*problem, standing, plan->choices) && plan->cost.unplanned <= standing.plan.cost.unplanned;
    return write_and_check(timed, std::move(is_usable ? *plan : standing.plan), faults_);
}

std::optional<v1::Schedule> Planner::improve(const v1::Scenario& scenario, const v1::Schedule& published,
                                             const Budget& budget, const v1::Schedule& earlier, const ToldEnds& told) {
    const auto problem = compile(scenario, *calendars_, published);
    TimedPlan timed(*problem);
    const PlanAndTimes standing = standing_plan(timed, published);
    SearchRequest request{.budget = budget,
                          .frozen = frozen_choices(*problem, standing),
                          .stability = change_price(*problem, standing.plan.selection, timed.order_ends()),
                          .touched = orders_touched(*problem, earlier, published)};
    Problem steadied(*problem);
    const Slips slips(*problem, standing.plan.selection, timed.order_ends(), told, request.stability);
    slips.charge_in(steadied);
    Plan start = standing.plan;
    start.cost.objective += slips.of(start.selection, timed.order_ends());
    const LotRound lots = improve_lots(*problem, standing.plan, request, *calendars_);
    if (std::optional<v1::Schedule> resized =
            lots.candidate ? adopt(scenario, published, *lots.candidate, told) : std::nullopt)
        return resized;
    request.budget = lots.rest;
    // A large plant's repair does not try again the orders that have come to a dead end, so now and then a round does.
    constexpr std::uint64_t kRoundsBetweenTries = 8;
    const bool tries_again = standing.plan.cost.unplanned > 0 && budget.seed % kRoundsBetweenTries == 1;
    Plan plan = tries_again ? plan_more_behind_frozen(timed, standing, standing.plan) : standing.plan;
    if (plan.cost.unplanned == standing.plan.cost.unplanned) plan = improve_plan(steadied, start, request);
    if (!plan.cost.better_than(start.cost)) return std::nullopt;
    // The bound takes the frozen work as given.
    plan.lower_bound.reset();
    Result<v1::Schedule> schedule = write_and_check(timed, std::move(plan), faults_);
    if (!schedule) return std::nullopt;
    return std::move(*schedule);
}

std::optional<v1::Schedule> Planner::adopt(const v1::Scenario& scenario, const v1::Schedule& published,
                                           const v1::Schedule& candidate, const ToldEnds& told) {
    const auto problem = compile(scenario, *calendars_, published);
    TimedPlan timed(*problem);
    const PlanAndTimes standing = standing_plan(timed, published);
    if (problem->runs.empty()) return adopt_if_better(timed, standing, timed, candidate, told, faults_);
    // Other lots make another problem.
    const auto resized = compile(scenario, *calendars_, candidate);
    TimedPlan bench(*resized);
    return adopt_if_better(timed, standing, bench, candidate, told, faults_);
}

}  // namespace takt
