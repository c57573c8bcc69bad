#pragma once

#include "core/timing/board.h"

namespace takt {

/// Rearranges a plan that misses pinned starts so that it keeps more of them, if that can be done. The pinned tasks
/// and what they wait for are planned alone first. The plan's list is then followed again, and any work that would
/// push one of those pins out is held back until the pinned task has passed.
void keep_pins(Board& board, Plan& plan);

}  // namespace takt
