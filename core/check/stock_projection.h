#pragma once

#include <vector>

#include "proto/values/time.h"
#include "takt/v1/scenario.pb.h"

namespace takt {

/// What a finished lot adds to a material, or, if negative, what a step draws from it.
struct StockChange {
    Time time = 0;
    double quantity = 0;
};

/// The stock from `time` until the next level's.
struct StockLevel {
    Time time = 0;
    double quantity = 0;
};

/// A material's level from `now` on: its stock, deliveries and demands, and the plan's `changes`. The first level is
/// at `now`, and includes whatever is dated earlier. Demands may take it below zero.
std::vector<StockLevel> project_stock(const v1::Material& material, Time now, std::vector<StockChange> changes);

/// The cost of holding stock, and of falling short of the safety stock, up to `horizon`.
double stock_cost(const v1::Material& material, const std::vector<StockLevel>& levels, Time horizon);

/// Up to when stock is priced: the last demand for any material, or with no demand the end of the plan.
Time stock_horizon(const v1::Scenario& scenario, Time last_end);

}  // namespace takt
