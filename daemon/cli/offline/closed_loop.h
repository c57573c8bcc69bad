#pragma once

#include <cstdint>
#include <functional>

#include "daemon/cli/offline/policy.h"
#include "daemon/cli/offline/status_watch.h"
#include "daemon/simulator/disturbances.h"

namespace takt::simulation {

/// What really happened on the floor.
struct LoopOutcome {
    /// As a plan has them, but with flow time from each order's arrival, and with no cost.
    v1::Kpis kpis;
    /// By NextJobs.
    std::uint64_t changes = 0;
    Steadiness steadiness;
    std::uint64_t events = 0;
    std::uint64_t completed = 0;
    /// Orders that were never completed, held ones apart. In the figures they end with the simulation.
    std::uint64_t unfinished = 0;
    /// The most orders that one plan left unplanned.
    std::uint64_t most_unplanned = 0;
    /// Plans that the checker refused, and that others took the place of.
    std::vector<std::string> faults;
};

/// Sees each plan that is published, with its state. A failure ends the run.
using PlanWatcher = std::function<Result<>(const v1::Scenario&, const v1::Schedule&)>;

/// Lets a simulated floor follow the policy's dispatch lists, and the policy the floor's events, until no work is left
/// and no order will arrive. The scenario is validated and has a `now`. Fails if an event or a plan is refused.
Result<LoopOutcome> run_closed_loop(const v1::Scenario& scenario, const Disturbances& disturbances, Policy policy,
                                    PlanWatcher watcher = {});

}  // namespace takt::simulation
