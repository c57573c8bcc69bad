#include "core/planner/planner.h"

#include "core/check/check.h"
#include "core/construct/selection.h"
#include "core/model/compile.h"
#include "core/model/defaults.h"
#include "core/planner/frozen.h"
#include "core/planner/methods.h"
#include "core/planner/release.h"
#include "core/planner/repair.h"
#include "core/search/disturbance.h"
#include "core/search/improve.h"
#include "proto/values/text.h"

namespace takt {
namespace {

auto rank_of(const v1::Kpis& kpis) { return std::tuple(kpis.unplanned(), kpis.past_deadline(), kpis.objective()); }

/// The Board may time a schedule from elsewhere differently, so the schedule itself is the one to beat.
v1::Schedule no_worse_than(const v1::Scenario& scenario, const v1::Schedule& given, v1::Schedule found) {
    Verdict verdict = check(scenario, given);
    if (!verdict.violations.empty() || rank_of(verdict.kpis) >= rank_of(found.kpis())) return found;
    v1::Schedule kept = given;
    *kept.mutable_now() = scenario.now();
    *kept.mutable_kpis() = std::move(verdict.kpis);
    return kept;
}

/// A published schedule as it stands now: repaired, and with the times that follow from that.
Recalled standing_plan(Board& board, const v1::Schedule& published) {
    Recalled standing = recall(board.problem(), published);
    standing.plan = repair_plan(board, standing);
    board.load(standing.plan);
    for (const Choice& choice : standing.plan.choices) standing.timings[choice.task] = board.timing(choice.task);
    return standing;
}

}  // namespace

Planner::Planner() : calendars_(std::make_unique<CalendarCache>()) {}
Planner::~Planner() = default;
Planner::Planner(Planner&&) noexcept = default;
Planner& Planner::operator=(Planner&&) noexcept = default;

Result<v1::Schedule> Planner::solve(const v1::Scenario& scenario, const SolveOptions& options) {
    const auto method = std::ranges::find(methods(), options.method, &Method::name);
    if (method == methods().end()) {
        std::vector<std::string_view> names;
        for (const Method& known : methods()) names.push_back(known.name);
        return fail("method: {} is unknown; {}", quote(options.method), suggest(options.method, names));
    }
    const auto problem =
        compile(scenario, *calendars_, options.from ? *options.from : v1::Schedule::default_instance());
    Board board(*problem);
    Plan start = empty_plan(*problem);
    select_orders(*problem, start);
    Result<Plan> plan = method->plan(board, start, options);
    if (!plan) return pass_on(plan);
    Result<v1::Schedule> schedule = release(board, std::move(*plan));
    if (!schedule || !options.from) return schedule;
    return no_worse_than(scenario, *options.from, std::move(*schedule));
}

Result<v1::Schedule> Planner::repair(const v1::Scenario& scenario, const v1::Schedule& published) {
    const auto problem = compile(scenario, *calendars_, published);
    Board board(*problem);
    return release(board, repair_plan(board, recall(*problem, published)));
}

std::optional<v1::Schedule> Planner::improve(const v1::Scenario& scenario, const v1::Schedule& published,
                                             const Budget& budget) {
    const auto problem = compile(scenario, *calendars_, published);
    Board board(*problem);
    const Recalled standing = standing_plan(board, published);
    Plan plan = improve_plan(*problem, standing.plan,
                             {.budget = budget,
                              .frozen = frozen_choices(*problem, standing),
                              .stability = stability_of(scenario.plant().policy())});
    if (!plan.cost.better_than(standing.plan.cost)) return std::nullopt;
    // The bound takes the frozen work as given.
    plan.lower_bound.reset();
    Result<v1::Schedule> schedule = release(board, std::move(plan));
    if (!schedule) return std::nullopt;
    return std::move(*schedule);
}

std::optional<v1::Schedule> Planner::adopt(const v1::Scenario& scenario, const v1::Schedule& published,
                                           const v1::Schedule& candidate) {
    const auto problem = compile(scenario, *calendars_, published);
    Board board(*problem);
    const Recalled standing = standing_plan(board, published);
    Plan plan = repair_plan(board, recall(*problem, candidate));
    if (!keeps_frozen(*problem, standing, plan.choices)) return std::nullopt;

    Cost charged = plan.cost;
    charged.objective +=
        stability_of(scenario.plant().policy()) * Disturbance(*problem, standing.plan.choices).of(plan.choices);
    if (!charged.better_than(standing.plan.cost)) return std::nullopt;
    const std::int32_t unplanned = plan.cost.unplanned;
    Result<v1::Schedule> schedule = release(board, std::move(plan));
    if (!schedule || schedule->unplanned_size() > unplanned) return std::nullopt;
    return std::move(*schedule);
}

}  // namespace takt
