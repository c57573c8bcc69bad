#pragma once

#include "takt/v1/dispatch.pb.h"
#include "takt/v1/scenario.pb.h"

namespace takt {

/// The last ten operations that each machine has finished, and those on no machine, the latest first. A terminal
/// corrects or reopens them. It goes through all that was reported, so it belongs off the event loop.
v1::DispatchList finished_jobs(const v1::Scenario& state);

}  // namespace takt
