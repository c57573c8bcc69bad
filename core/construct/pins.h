#pragma once

#include "core/plan/timed_plan.h"

namespace takt {

/// Rearranges a plan that misses pinned starts so that it keeps more of them, if that can be done. The pinned
/// operations and what they wait for are planned alone first. The plan's list is then followed again, and any work that
/// would push one of those pins out is held back until the pinned operation has passed.
void keep_pins(TimedPlan& timed, Plan& plan);

}  // namespace takt
