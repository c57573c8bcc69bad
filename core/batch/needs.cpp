#include "core/batch/needs.h"

#include <algorithm>

#include "core/batch/batches.h"

namespace takt {

Time final_time(const v1::Scenario& scenario, const v1::Material& material) {
    Time last = kLongAgo;
    for (const auto& demand : material.demands()) last = std::max(last, to_time(demand.time()));
    return last > kLongAgo ? last : stock_horizon(scenario, kNever);
}

double level_at(const std::vector<StockLevel>& levels, Time time) {
    return std::ranges::upper_bound(levels.begin() + 1, levels.end(), time, {}, &StockLevel::time)[-1].quantity;
}

MaterialNeeds::MaterialNeeds(const v1::Scenario& scenario, const v1::Material& material, std::vector<StockChange> draws,
                             Review review) {
    const Time now = to_time(scenario.now());
    const std::vector<StockLevel> levels = project_stock(material, now, std::move(draws));
    const bool is_daily = review == Review::kAtEachDaysEnd;
    const Zone zone = is_daily ? Zone::named(scenario.plant().time_zone()).value_or(Zone()) : Zone();
    std::vector<StockChange> all;
    for (const auto& [time, quantity] : levels) {
        const Time reviewed = is_daily ? end_of_day(zone, std::max(time, now + 1)) : time;
        all.push_back({time, -quantity});
        all.push_back({reviewed, material.safety_stock() - level_at(levels, reviewed)});
    }
    if (material.has_final_stock()) {
        // With no demand at all it is wanted, but by no date.
        const Time last = std::max(final_time(scenario, material), now);
        all.push_back({last, material.final_stock() - level_at(levels, last)});
    }
    std::ranges::sort(all, {}, [](const StockChange& need) { return std::pair(need.time, -need.quantity); });
    for (const StockChange& need : all) {
        if (need.quantity > total() + kQuantityTolerance) shortages_.push_back(need);
    }
}

StockChange MaterialNeeds::first_beyond(double supply) const {
    const auto first = std::ranges::upper_bound(shortages_, supply + kQuantityTolerance, {}, &StockChange::quantity);
    return first == shortages_.end() ? StockChange{kNever, 0} : *first;
}

}  // namespace takt
