#include "core/check/stock_projection.h"

#include <algorithm>

namespace takt {

std::vector<StockLevel> project_stock(const v1::Material& material, Time now, std::vector<StockChange> changes) {
    for (const auto& delivery : material.deliveries())
        changes.push_back({to_time(delivery.time()), delivery.quantity()});
    for (const auto& demand : material.demands()) changes.push_back({to_time(demand.time()), -demand.quantity()});
    std::ranges::sort(changes, {}, &StockChange::time);
    std::vector<StockLevel> levels{{now, material.stock()}};
    for (const StockChange& change : changes) {
        if (change.time > levels.back().time) levels.push_back({change.time, levels.back().quantity});
        levels.back().quantity += change.quantity;
    }
    return levels;
}

double stock_cost(const v1::Material& material, const std::vector<StockLevel>& levels, Time horizon) {
    double cost = 0;
    for (auto level = levels.begin(); level != levels.end() && level->time < horizon; ++level) {
        const Time until = level + 1 == levels.end() ? horizon : std::min(horizon, (level + 1)->time);
        const double per_day = material.holding_cost() * std::max(0.0, level->quantity) +
                               material.shortage_cost() * std::max(0.0, material.safety_stock() - level->quantity);
        cost += per_day * static_cast<double>(until - level->time) / kDay;
    }
    return cost;
}

Time stock_horizon(const v1::Scenario& scenario, Time last_end) {
    Time last_demand = kLongAgo;
    for (const v1::Material& material : scenario.materials()) {
        for (const auto& demand : material.demands()) last_demand = std::max(last_demand, to_time(demand.time()));
    }
    return last_demand == kLongAgo ? last_end : last_demand;
}

}  // namespace takt
