#pragma once

#include "takt/v1/batch.pb.h"
#include "takt/v1/scenario.pb.h"

namespace takt {

/// Each material's stock at the end of each of the plant's days, from now to the last demand or the end of the plan,
/// and for at most three years. Rows that the scenario does not know are passed over.
v1::StockProjection project_days(const v1::Scenario& scenario, const v1::Schedule& schedule);

}  // namespace takt
