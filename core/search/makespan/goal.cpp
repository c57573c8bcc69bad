#include "core/search/makespan/goal.h"

#include <cmath>

namespace takt {

Seconds clock_seconds(const OpenWork& open_work, Seconds elapsed) {
    if (open_work.never_closes()) return elapsed;
    const Problem& problem = open_work.problem();
    return problem.options[open_work.open().front().option].run_time->run(problem.now, elapsed).end - problem.now;
}

Seconds makespan_so_far(const TimedPlan& timed) {
    const Problem& problem = timed.problem();
    Time end = problem.now;
    for (const OperationIndex operation : problem.operations.indices()) {
        if (timed.is_placed(operation)) end = std::max(end, timed.timing(operation).end);
    }
    return end - problem.now;
}

std::optional<MakespanGoal> MakespanGoal::of(const OpenWork& open_work) {
    const Problem& problem = open_work.problem();
    const Weights& weights = problem.weights;
    const bool has_setups = open_work.features().has(Feature::kSetups);
    const bool has_choices = open_work.features().has(Feature::kAlternativeMachines);
    const bool has_due_dates = std::ranges::any_of(open_work.open(), [&](const Choice& choice) {
        return problem.orders[problem.operations[choice.operation].order].due < kNever;
    });
    const double due_weights = weights.tardiness + weights.late_orders + weights.max_lateness + weights.earliness;
    if (weights.makespan <= 0 || weights.flow_time > 0 || weights.cost > 0 || (has_due_dates && due_weights > 0) ||
        (has_setups && weights.setup_time > 0) || ((has_setups || has_choices) && weights.machine_time > 0)) {
        return std::nullopt;
    }
    return MakespanGoal(open_work);
}

MakespanGoal::MakespanGoal(const OpenWork& open_work)
    : open_work_(open_work), history_end_(makespan_so_far(open_work.history())) {
    const Problem& problem = open_work.problem();
    TimedPlan timed(problem);
    timed.load(open_work.best());
    other_terms_ = timed.cost().objective - problem.weights.makespan * static_cast<double>(makespan_so_far(timed));
}

double MakespanGoal::objective(Seconds elapsed) const {
    const Seconds makespan = std::max(history_end_, clock_seconds(open_work_, elapsed));
    return other_terms_ + open_work_.problem().weights.makespan * static_cast<double>(makespan);
}

}  // namespace takt
