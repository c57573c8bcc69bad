#include <cmath>

#include "core/check/rules.h"

namespace takt::checking {

std::vector<StockChange> shortfalls_of(const v1::Material& material, Time now, const std::vector<StockEntry>& ledger) {
    const Time soonest = now + to_seconds(material.lead_time());
    std::vector<StockChange> shortfalls;
    double level = material.stock();
    for (const auto& [change, consumer] : in_time_order(material, ledger)) {
        level += change.quantity;
        if (consumer == nullptr || change.quantity >= 0 || change.time < soonest || level > -kTolerance) continue;
        shortfalls.push_back({change.time, -std::exchange(level, 0)});
    }
    return shortfalls;
}

void note_purchases(Audit& audit, const v1::Material& material, const std::vector<StockChange>& shortfalls) {
    const Zone zone = zone_of(audit.scenario.plant());
    const auto day_of = [&](const StockChange& change) { return cctz::civil_day(zone.local(change.time)); };
    for (auto next = shortfalls.begin(); next != shortfalls.end();) {
        const StockChange& first = *next;
        double quantity = 0;
        for (; next != shortfalls.end() && day_of(*next) == day_of(first); ++next) quantity += next->quantity;
        v1::Purchase& purchase = audit.purchases.emplace_back();
        purchase.set_material(material.id());
        // Sums of fractions leave a trace.
        purchase.set_quantity(std::round(quantity / kTolerance) / std::round(1 / kTolerance));
        *purchase.mutable_needed() = to_timestamp(first.time);
        *purchase.mutable_order_by() = to_timestamp(first.time - to_seconds(material.lead_time()));
    }
}

}  // namespace takt::checking
