#include "core/planner/write_and_check.h"

#include "core/check/check.h"
#include "core/construct/build.h"
#include "core/plan/schedule_writer.h"

namespace takt {

std::string fault_of(const std::vector<Violation>& violations) {
    const Violation& first = violations.front();
    return fmt::format("the checker refused a plan: rule {}: {}{}", first.rule, first.message,
                       violations.size() > 1 ? fmt::format(", and {} more", violations.size() - 1) : "");
}

Result<v1::Schedule> write_and_check(TimedPlan& timed, Plan plan, Faults& faults, v1::Schedule spare) {
    const Problem& problem = timed.problem();
    timed.load(plan);
    while (true) {
        v1::Schedule schedule = write_schedule(timed, plan, std::exchange(spare, {}));
        Verdict verdict = check(*problem.scenario, schedule);
        if (verdict.violations.empty()) {
            *schedule.mutable_kpis() = std::move(verdict.kpis);
            schedule.mutable_purchases()->Assign(verdict.purchases.begin(), verdict.purchases.end());
            if (plan.lower_bound) schedule.mutable_kpis()->set_lower_bound(*plan.lower_bound);
            return schedule;
        }
        faults.push_back(fault_of(verdict.violations));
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
        plan = time_plan(timed, std::move(plan), OrderFlags(problem.orders.size()));
        timed.load(plan);
    }
}

}  // namespace takt
