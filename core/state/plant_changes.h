#pragma once

#include "proto/values/result.h"
#include "takt/v1/event.pb.h"

namespace takt {

/// The plant with the change made, which is yet to be validated. A replaced item keeps its place, and a new one goes to
/// the end of its list. Refuses a change that is empty, names an item twice, or removes one that is not there.
Result<v1::Plant> changed_plant(const v1::Plant& plant, const v1::PlantChanged& changed);

}  // namespace takt
