#pragma once

#include "core/search/flow_line/line_reading.h"
#include "core/search/frame/open_work.h"

namespace takt {

/// Sequences a line with buffers, or with none, for an objective that depends on the ends of its orders: simulated
/// annealing that prices sixteen places for a job at once. Offers its result to the open work.
void sequence_for_due_dates(OpenWork& open_work, const LineReading& reading, const Budget& budget);

}  // namespace takt
