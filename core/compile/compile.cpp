#include "core/compile/compile.h"

#include "core/compile/problem_compiler.h"

namespace takt {

std::unique_ptr<const Problem> compile(const v1::Scenario& scenario, CalendarCache& calendars,
                                       const v1::Schedule& lots_from) {
    return ProblemCompiler::compile(scenario, calendars, lots_from)->take_problem();
}

}  // namespace takt
