#pragma once

#include "core/planner/recall.h"
#include "core/timing/board.h"

namespace takt {

/// The published plan, made to fit the board's problem with as little change as it takes.
Plan repair_plan(Board& board, Recalled published);

/// Orders give way one at a time, so an early one may fit after all once the later ones have gone.
Plan reconsider_unplanned(Board& board, Plan plan);

}  // namespace takt
