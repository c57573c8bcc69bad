#pragma once

#include <string_view>

#include "daemon/service/trial.h"
#include "takt/v1/board.pb.h"

namespace takt {

/// The dates that can be promised for the order in this JSON: a new one, or one in the book if it has the id alone.
/// Both leave the frozen window alone and miss no further deadline. `keep` may be empty.
Result<v1::Quote> quote_order(const Snapshot& snapshot, std::string_view order, Planner& planner, const Budget& budget,
                              const TrialKeeper& keep);

}  // namespace takt
