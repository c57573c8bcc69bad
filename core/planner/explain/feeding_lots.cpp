#include "core/planner/explain/feeding_lots.h"

#include <algorithm>

#include "core/model/routing.h"

namespace takt {
namespace {

/// When the lot is through the step: kLongAgo if it is, or if nothing more is planned for its order.
Time through_at(const OrderRows& order, const v1::Step& step, std::uint32_t lot) {
    Time end = kLongAgo;
    for (const v1::Operation* row : order.of_step(step.id(), lot)) end = std::max(end, to_time(row->end()));
    const bool is_planned = !order.order->hold() && order.unplanned_reason == nullptr;
    return end == kLongAgo && is_planned && order.facts_of_step(step.id(), lot).empty() ? kNever : end;
}

void add_feeding_lots(const OrderRows& order, const Steps& steps, ById<FeedingLot>& lots) {
    if (std::ranges::none_of(steps, &v1::Step::feeds_next)) return;
    const Predecessors predecessors(steps);
    for (const v1::Progress& fact : order.order->progress()) {
        const int position = is_done(fact) && !fact.machine().empty() ? find_step(steps, fact.step()) : -1;
        if (position < 0 || !steps[position].feeds_next()) continue;
        for (int next = 0; next < steps.size(); ++next) {
            if (std::ranges::count(predecessors[next], position) == 0) continue;
            const FeedingLot lot{order.order, &fact, through_at(order, steps[next], lot_of(fact))};
            const FeedingLot* known = find_in(lots, fact.machine());
            if (lot.until > (known != nullptr ? known->until : kLongAgo)) lots[fact.machine()] = lot;
        }
    }
}

}  // namespace

ById<FeedingLot> feeding_lots(const PlanRows& plan) {
    ById<std::vector<const v1::Route*>> routes;
    for (const v1::Route* route : plan.routes()) {
        if (std::ranges::any_of(route->steps(), &v1::Step::feeds_next)) routes[route->product()].push_back(route);
    }
    ById<FeedingLot> lots;
    for (const v1::Order* order : plan.orders()) {
        if (order->progress().empty() || (order->steps().empty() && routes.empty())) continue;
        const OrderRows& rows = plan.of_order(order->id());
        add_feeding_lots(rows, order->steps(), lots);
        const auto* candidates = order->steps().empty() ? find_in(routes, order->product()) : nullptr;
        if (candidates == nullptr) continue;
        const std::string& taken = rows.rows.empty() ? order->route() : rows.rows.front()->route();
        for (const v1::Route* route : *candidates) {
            if (taken.empty() || route->id() == taken) add_feeding_lots(rows, route->steps(), lots);
        }
    }
    return lots;
}

}  // namespace takt
