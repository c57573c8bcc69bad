#include "core/search/makespan/goal.h"

#include <cmath>

namespace takt {

bool only_machines_bind(const Features& features) {
    return !(features.alternative_routes || features.machineless || features.branches || features.order_precedence ||
             features.calendars || features.min_waits || features.transfers || features.auxiliaries ||
             features.resources || features.materials || features.minimum_lots || features.pinned_starts ||
             features.deadlines);
}

Seconds clock_seconds(const Residual& residual, Seconds elapsed) {
    if (residual.never_closes()) return elapsed;
    const Problem& problem = residual.problem();
    return problem.options[residual.open().front().option].run_time->run(problem.now, elapsed).end - problem.now;
}

Seconds makespan_so_far(const Board& board) {
    const Problem& problem = board.problem();
    Time end = problem.now;
    for (const TaskIndex task : problem.tasks.indices()) {
        if (board.is_placed(task)) end = std::max(end, board.timing(task).end);
    }
    return end - problem.now;
}

std::optional<MakespanGoal> MakespanGoal::of(const Residual& residual) {
    const Problem& problem = residual.problem();
    const Weights& weights = problem.weights;
    const Features& has = residual.features();
    const bool has_due_dates = std::ranges::any_of(residual.open(), [&](const Choice& choice) {
        return problem.orders[problem.tasks[choice.task].order].due < kNever;
    });
    const double due_weights = weights.tardiness + weights.late_orders + weights.max_lateness + weights.earliness;
    if (weights.makespan <= 0 || weights.flow_time > 0 || weights.cost > 0 || (has_due_dates && due_weights > 0) ||
        (has.setups && weights.setup_time > 0) || ((has.setups || has.flexible) && weights.machine_time > 0)) {
        return std::nullopt;
    }
    return MakespanGoal(residual);
}

MakespanGoal::MakespanGoal(const Residual& residual)
    : residual_(residual), history_end_(makespan_so_far(residual.history())) {
    const Problem& problem = residual.problem();
    Board board(problem);
    board.load(residual.best());
    other_terms_ = board.cost().objective - problem.weights.makespan * static_cast<double>(makespan_so_far(board));
}

double MakespanGoal::objective(Seconds elapsed) const {
    const Seconds makespan = std::max(history_end_, clock_seconds(residual_, elapsed));
    return other_terms_ + residual_.problem().weights.makespan * static_cast<double>(makespan);
}

}  // namespace takt
