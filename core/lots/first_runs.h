#pragma once

#include "core/lots/lot_model.h"

namespace takt::sizing {

/// The open work's own plan, as near as runs can put it.
Runs runs_of_plan(const LotModel& model);

/// The constructive heuristic. It gathers each product's orders over a stretch of dates into one run for each step,
/// takes these by date, and gives each run the machine that is cheapest, counting its wait. Several stretches and
/// prices of waiting are tried; the best list wins, or `rival` if that is no worse.
Runs construct_runs(const LotModel& model, Runs rival);

}  // namespace takt::sizing
