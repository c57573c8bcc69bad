#include "core/planner/adoption.h"

#include "core/model/defaults.h"
#include "core/repair/change_price.h"
#include "core/repair/frozen.h"
#include "core/repair/repair.h"
#include "core/repair/slips.h"
#include "core/search/frame/disturbance.h"

namespace takt {

std::optional<v1::Schedule> adopt_if_better(TimedPlan& timed, const PlanAndTimes& standing, TimedPlan& bench,
                                            const v1::Schedule& candidate, const ToldEnds& told, Faults& faults,
                                            DeadEnds dead_ends) {
    const Problem& problem = timed.problem();
    timed.load(standing.plan);
    const double price = change_price(problem, standing.plan.selection, timed.order_ends());
    const Slips slips(problem, standing.plan.selection, timed.order_ends(), told, price);
    const double slipped_already = slips.of(standing.plan.selection, timed.order_ends());
    Plan plan = repair_plan(bench, read_plan(bench.problem(), candidate), dead_ends).plan;
    const std::vector<Choice> choices =
        &bench != &timed ? translate(bench.problem(), plan.choices, problem) : plan.choices;
    if (!keeps_frozen(problem, standing, choices)) return std::nullopt;

    // A new version is a disturbance in itself, and the more so on a plant where a small gain is lost in the total.
    const double of_any_version = 1 + 0.01 * std::abs(standing.plan.cost.objective);
    Cost charged = plan.cost;
    charged.objective += stability_of(problem.scenario->plant().policy()) * of_any_version +
                         price * Disturbance(problem, standing.plan.choices).of(choices);
    if (bench.load(plan)) charged.objective += slips.of(plan.selection, bench.order_ends()) - slipped_already;
    // Only keeping to what people were told is worth a worse objective.
    const bool is_gain = !told.empty() || plan.cost.better_than(standing.plan.cost);
    if (!is_gain || !charged.better_than(standing.plan.cost)) return std::nullopt;
    const std::int32_t unplanned = plan.cost.unplanned;
    Result<v1::Schedule> schedule = write_and_check(bench, std::move(plan), faults);
    if (!schedule || schedule->unplanned_size() > unplanned) return std::nullopt;
    return std::move(*schedule);
}

}  // namespace takt
