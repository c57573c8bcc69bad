#pragma once

#include <chrono>
#include <cstdint>
#include <memory>
#include <optional>

#include "core/search/frame/budget.h"
#include "daemon/cli/scenario_source.h"

/// What the commands that search have in common.
namespace takt {

using SolveClock = std::chrono::steady_clock;
using SolveSpan = std::chrono::duration<double>;

/// The cores that this process may use, which in a container are fewer than the computer has.
unsigned usable_cores();

/// With no limit yet. Fails on a number of threads that is out of range.
Result<Budget> budget_of(unsigned threads, std::uint64_t seed);

/// The scenario, from the current time if it has no `now`.
Result<std::shared_ptr<v1::Scenario>> load_for_planning(const ScenarioSource& source);

/// Lets the search have the time that is `left`, less what checking and writing its plan will take.
/// `reading` is how long the scenario took to load.
void limit_search_time(Budget& budget, SolveSpan left, SolveSpan reading, const v1::Scenario& scenario);

}  // namespace takt
