#pragma once

#include <optional>
#include <string_view>

#include "daemon/service/trial.h"
#include "takt/v1/board.pb.h"

namespace takt {

struct WhatIfOptions {
    /// For a search after the repair.
    std::optional<Budget> search;
    /// Each new order that has no promise is given its end as one.
    bool promises = false;
    /// The answer has all that the board draws, in place of the schedule alone.
    bool draws_board = false;
    /// Without it the answer has no id.
    TrialKeeper keep;
};

/// The plan that the floor would get if this JSON event, or array of them, were accepted now. An event that would be
/// rejected fails the whole question.
Result<v1::WhatIf> what_if(const Snapshot& snapshot, std::string_view events, Planner& planner,
                           const WhatIfOptions& options = {});

}  // namespace takt
