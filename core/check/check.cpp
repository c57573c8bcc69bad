#include "core/check/check.h"

#include "core/check/rules.h"

namespace takt {

Verdict check(const v1::Scenario& scenario, const v1::Schedule& schedule) {
    checking::Audit audit(scenario, schedule);
    checking::check_orders(audit);
    checking::check_work(audit);
    checking::check_auxiliaries(audit);
    checking::check_machines(audit);
    checking::check_minimum_lots(audit);
    checking::check_buffers(audit);
    checking::check_lines(audit);
    checking::check_resources(audit);
    checking::check_materials(audit);
    return {std::move(audit.violations), checking::figures_of(audit)};
}

}  // namespace takt
