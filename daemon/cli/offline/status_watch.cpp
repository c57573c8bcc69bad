#include "daemon/cli/offline/status_watch.h"

#include <algorithm>

#include "daemon/service/order_status_builder.h"
#include "daemon/service/status_news.h"

namespace takt::simulation {

bool StatusWatch::see(const PlanRows& rows, bool holds_setbacks) {
    const OrderStatusBuilder statuses(rows);
    bool has_setback = false;
    held_.clear();
    for (const v1::Order& order : rows.scenario().orders()) {
        v1::OrderStatus current = statuses.status_of(order);
        Told& told = orders_[order.id()];
        const StatusNews news = news_in(told.status, current);
        has_setback = has_setback || news == StatusNews::kSetback;
        const bool is_held = news == StatusNews::kSetback && holds_setbacks;
        if (is_held) held_[order.id()] = to_time(told.status.expected_end());
        if (news == StatusNews::kNone || is_held) continue;
        if (told.status.has_expected_end() && current.has_expected_end()) {
            const Seconds shift = to_time(current.expected_end()) - to_time(told.status.expected_end());
            told.flips += is_late(told.status) != is_late(current) ? 1 : 0;
            told.end_changes += std::abs(shift) >= kMaterialShift ? 1 : 0;
        }
        told.status = std::move(current);
    }
    return has_setback;
}

Steadiness StatusWatch::steadiness() const {
    Steadiness found;
    std::vector<std::uint64_t> end_changes;
    for (const auto& [order, told] : orders_) {
        found.flips += told.flips;
        found.wavering_orders += told.flips >= 2 ? 1 : 0;
        end_changes.push_back(told.end_changes);
    }
    if (end_changes.empty()) return found;
    const auto median = end_changes.begin() + std::ssize(end_changes) / 2;
    std::ranges::nth_element(end_changes, median);
    found.median_end_changes = *median;
    return found;
}

}  // namespace takt::simulation
