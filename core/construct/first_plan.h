#pragma once

#include <functional>

#include "core/timing/board.h"

namespace takt {

/// The best of several dispatching rules, each run after the draft's choices. The rules most likely to win run first,
/// and once `is_urgent` says so the others are skipped.
Plan best_dispatch(Board& board, const Plan& draft, const std::function<bool()>& is_urgent = {});

}  // namespace takt
