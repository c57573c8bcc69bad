#pragma once

#include "core/lots/lot_model.h"
#include "takt/v1/schedule.pb.h"

namespace takt::sizing {

/// The frozen work and the runs as rows without times, in running order. A run is one lot for each order, and is cut
/// further only where the next step has to begin on a part of it.
v1::Schedule draft_of(const LotModel& model, const Runs& runs);

}  // namespace takt::sizing
