#include <cmath>

#include "core/mip/matheuristics.h"
#include "core/search/frame/meter.h"

namespace takt::mip {

Limits limits_of(const Budget& budget) {
    constexpr std::uint64_t kWorkPerNode = 20'000;
    Limits limits{.nodes = budget.work > 0 ? static_cast<std::int64_t>(1 + budget.work / kWorkPerNode) : 0};
    limits.is_over = [budget](bool /*has_solution*/) { return Meter(budget).is_spent(); };
    return limits;
}

Result<Finding> solve_whole(const Job& job, const Runs& start, const std::function<void(const Program&)>& on_program) {
    const Periods periods(job.model, start, false);
    // Only the compact formulation has room for a start that the heuristic made.
    const bool takes_start = job.formulation.surplus == LotProgram::Surplus::kForbidden;
    Scope scope{.is_start = takes_start, .allows_backlog = periods.is_plan_late()};
    for (PeriodLot lot : takes_start ? periods.lots_of_plan() : PeriodLots()) {
        // A smaller lot would lower the minimum for its slot, and with it the bound.
        lot.quantity = std::max(lot.quantity, std::ceil(job.model.queues[lot.queue].minimum_run));
        scope.given.push_back(lot);
    }
    LotProgram program(periods, scope, job.formulation.surplus);
    if (!program.is_tractable()) {
        return fail(
            "method: mip would have to sequence {} possible lots at once; expected a smaller plant, or the "
            "method fix-and-optimize",
            program.slots().size());
    }
    job.formulation.formulate(program);
    if (on_program) on_program(program);

    std::string failure = "the solver found no solution within its limits";
    const std::optional<Solution> solution =
        Meter(job.budget).is_spent() ? std::nullopt : program.solve(job.solver, limits_of(job.budget), failure);
    if (!solution) return Finding{start, fmt::format("mip: {}, so this is the heuristic's plan", failure)};
    return Finding{periods.runs_of(solution->lots),
                   fmt::format("mip: the {} formulation has a solution of {:.2f} and a bound of {:.2f}",
                               job.formulation.name, solution->objective, solution->bound),
                   solution->bound};
}

}  // namespace takt::mip
