#pragma once

#include "core/compile/compile.h"
#include "core/construct/first_plan.h"
#include "core/construct/selection.h"

namespace takt::testing_support {

/// A scenario, compiled and dispatched.
struct FirstPlan {
    explicit FirstPlan(v1::Scenario source)
        : scenario(std::move(source)),
          problem(compile(scenario, calendars)),
          timed(*problem),
          plan(empty_plan(*problem)) {
        select_orders(*problem, plan);
        plan = best_dispatch(timed, plan);
    }

    v1::Scenario scenario;
    CalendarCache calendars;
    std::unique_ptr<const Problem> problem;
    TimedPlan timed;
    Plan plan;
};

}  // namespace takt::testing_support
