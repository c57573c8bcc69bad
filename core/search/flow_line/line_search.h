#pragma once

#include "core/search/frame/open_work.h"
#include "proto/values/result.h"

namespace takt {

/// For flow lines under makespan: with buffers, blocking or no waiting, each with or without setups. It leaves part of
/// the budget to the next search if lots may overtake, or if change has a price.
bool search_flow_line(OpenWork& open_work, const Budget& budget);

/// Sequences a flow line by the method of Nawaz, Enscore and Ham (1983), behind the draft's choices and the lots under
/// way. Fails, naming the feature in the way, on any other plant.
Result<Plan> plan_by_neh(TimedPlan& timed, const Plan& draft);

}  // namespace takt
