#pragma once

#include "core/planner/recall.h"
#include "core/timing/board.h"

namespace takt {

/// The published plan, made to fit the board's problem with as little change as it takes.
Plan repair_plan(Board& board, Recalled published);

}  // namespace takt
