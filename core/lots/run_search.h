#pragma once

#include "core/lots/run_timer.h"
#include "core/search/frame/budget.h"

namespace takt::sizing {

/// True if no list of runs can be better.
bool meets_bound(const LotModel& model, const Score& score);

/// Simulated annealing over lots, machines and sequences, until the budget is spent or the bound is met. Disturbing
/// `published` is charged at the open work's stability. Never worse than `start` or `published`.
Runs anneal_runs(const LotModel& model, const Runs& start, const Runs& published, const Budget& budget);

}  // namespace takt::sizing
