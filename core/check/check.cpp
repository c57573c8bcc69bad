#include "core/check/check.h"

#include "core/check/rules.h"

namespace takt {

void checking::check_all(Audit& audit) {
    find_loads(audit);
    check_orders(audit);
    check_loads(audit);
    check_work(audit);
    check_people(audit);
    check_auxiliaries(audit);
    find_moved_moulds(audit);
    check_machines(audit);
    check_cleanings(audit);
    check_minimum_lots(audit);
    check_buffers(audit);
    check_lines(audit);
    check_resources(audit);
    check_materials(audit);
}

Verdict check(const v1::Scenario& scenario, const v1::Schedule& schedule) {
    checking::Audit audit(scenario, schedule);
    checking::check_all(audit);
    return {std::move(audit.violations), checking::figures_of(audit), std::move(audit.purchases)};
}

std::vector<Violation> check(const Excerpt& excerpt) {
    checking::Audit audit(excerpt);
    checking::check_all(audit);
    return std::move(audit.violations);
}

}  // namespace takt
