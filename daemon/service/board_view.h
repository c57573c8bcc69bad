#pragma once

#include "takt/v1/board.pb.h"

namespace takt {

/// All that the planner's board draws. Takes about as long as a repair, so it belongs off the event loop.
v1::BoardView board_view(const v1::Scenario& state, const v1::Schedule& plan);

}  // namespace takt
