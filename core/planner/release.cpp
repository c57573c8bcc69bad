#include "core/planner/release.h"

#include "core/check/check.h"
#include "core/construct/build.h"
#include "core/timing/schedule_writer.h"

namespace takt {

Result<v1::Schedule> release(Board& board, Plan plan, v1::Schedule spare) {
    const Problem& problem = board.problem();
    if (board.selection() != plan.selection || board.choices() != plan.choices) board.load(plan);
    while (true) {
        v1::Schedule schedule = write_schedule(board, plan, std::exchange(spare, {}));
        Verdict verdict = check(*problem.scenario, schedule);
        if (verdict.violations.empty()) {
            *schedule.mutable_kpis() = std::move(verdict.kpis);
            if (plan.lower_bound) schedule.mutable_kpis()->set_lower_bound(*plan.lower_bound);
            return schedule;
        }
        const Selection before = plan.selection;
        for (const Violation& violation : verdict.violations) {
            const OrderIndex order = problem.order_names.find(violation.order);
            if (!order || !plan.selection[order]) continue;
            leave_out(problem, plan, order,
                      fmt::format("{} (rule {}: {})", kRefusedByChecker, violation.rule, violation.message));
        }
        if (plan.selection == before) {
            const Violation& first = verdict.violations.front();
            return fail("no plan passes the checker: rule {}: {}", first.rule, first.message);
        }
        plan = follow(board, std::move(plan), OrderFlags(problem.orders.size()));
        board.load(plan);
    }
}

}  // namespace takt
