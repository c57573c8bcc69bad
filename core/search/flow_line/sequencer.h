#pragma once

#include "core/search/flow_line/flow_line.h"
#include "core/search/makespan/runner.h"

namespace takt {

/// Replaces `best` with the shortest order that the runners find, by the methods that suit the line. A no-wait line
/// must have no releases.
void sequence_line(const FlowLine& line, Runners& runners, TimedOrder& best);

}  // namespace takt
