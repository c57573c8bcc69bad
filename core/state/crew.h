#pragma once

#include "core/state/lookup.h"
#include "takt/v1/event.pb.h"
#include "takt/v1/schedule.pb.h"

/// Who takes a job up: one resource for each of its uses with a skill in the RUN or BOTH phase.
namespace takt::folding {

/// Those whom a start names, in the order of the uses. As many as can get a use whose skill they have. The floor is
/// right, so the others take the uses that are left. It ends before the first use for which nobody is named.
std::vector<std::string> crew_by_use(const IndexedState& state, const Target& target, const v1::Started& started);

/// Those who are assigned to the row when its work begins.
std::vector<std::string> published_crew(const v1::Step& step, const v1::Operation& row);

}  // namespace takt::folding
