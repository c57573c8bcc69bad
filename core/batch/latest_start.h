#pragma once

#include "core/timing/board.h"

namespace takt {

/// The procedure of Egli and Rippin (1986), as Medeiros (1995, section 3.4) describes it. Whole batches, products
/// before their ingredients, each go as late as stocks and dates allow, earlier to clear closures, machines and
/// utilities, and later only where material is lacking. Other orders of the batches are then costed, within a fixed
/// amount of work, and the cheapest is kept: by the objective if that has `cost` or `earliness`, and else by cost.
/// `start` has its orders selected, and its choices stay first. The same problem always gives the same plan.
Plan plan_latest_start(Board& board, const Plan& start);

}  // namespace takt
