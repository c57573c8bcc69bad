#include <algorithm>
#include <map>
#include <tuple>

#include "core/check/rules.h"
#include "core/model/defaults.h"

namespace takt::checking {
namespace {

/// False for a fact that a change of plant has left without a step or a machine to stand on.
bool can_be_listed(const Audit& audit, const OrderEntry& owner, const v1::Progress& fact) {
    if (!fact.machine().empty() && audit.plant.machine(fact.machine()) == nullptr) return false;
    return std::ranges::any_of(owner.routes, [&](const RouteEntry& route) { return route.find(fact.step()) >= 0; });
}

void check_set_aside(Audit& audit, const OrderEntry& owner) {
    std::map<std::tuple<std::uint32_t, std::string_view, std::uint32_t>, Row*> rows;
    for (Row* row : owner.rows) rows.emplace(std::tuple(row->lot, std::string_view(row->step->id()), row->part()), row);
    for (const v1::Progress& fact : owner.order->progress()) {
        if (!is_running(fact) || !can_be_listed(audit, owner, fact)) continue;
        const auto found = rows.find({lot_of(fact), fact.step(), part_of(fact)});
        if (found == rows.end()) {
            audit.flag(1, *owner.order, "its running step {} is not listed", fact.step());
        } else {
            check_under_way(audit, *found->second, fact);
        }
    }
    for (const Row* row : owner.rows) {
        if (!row->running) audit.flag(1, *row, "a held or unplanned order lists its running work and nothing else");
    }
}

/// For an order without rows: the route whose steps are exactly those reported.
const RouteEntry* reported_route(const OrderEntry& owner) {
    if (owner.routes.size() == 1) return owner.routes.data();
    const auto& facts = owner.order->progress();
    for (const RouteEntry& route : owner.routes) {
        const auto is_reported = [&](const v1::Step& step) {
            return std::ranges::find(facts, step.id(), &v1::Progress::step) != facts.end();
        };
        const auto is_on_route = [&](const v1::Progress& fact) { return route.find(fact.step()) >= 0; };
        if (std::ranges::all_of(route.steps(), is_reported) && std::ranges::all_of(facts, is_on_route)) return &route;
    }
    return nullptr;
}

void check_planned(Audit& audit, OrderEntry& owner) {
    const RouteEntry* route = owner.rows.empty() ? reported_route(owner) : owner.rows.front()->route;
    if (route == nullptr && audit.is_excerpt) {
        check_set_aside(audit, owner);
    } else if (route == nullptr) {
        audit.flag(1, *owner.order, "is neither planned nor listed as unplanned");
    } else if (std::ranges::any_of(owner.rows, [&](const Row* row) { return row->route != route; })) {
        audit.flag(1, *owner.order, "is not planned on one route");
    } else if (route->route().min_lot() > 0) {
        check_free_lots(audit, owner, *route);
    } else {
        check_fixed_lots(audit, owner, *route);
    }
}

void check_after(Audit& audit, const OrderEntry& owner) {
    Time first_start = kNever;
    for (const Row* row : owner.rows) {
        if (!row->running) first_start = std::min(first_start, row->start);
    }
    for (const std::string& id : owner.order->after()) {
        OrderEntry* const* other = find_in(audit.orders_by_id, id);
        if (other != nullptr && first_start < (*other)->end.value_or(kNever)) {
            audit.flag(7, *owner.order, "starts before order {} ends", id);
        }
    }
}

}  // namespace

void check_orders(Audit& audit) {
    for (const v1::Unplanned& listed : audit.schedule.unplanned()) {
        OrderEntry* const* owner = find_in(audit.orders_by_id, listed.order());
        if (owner == nullptr) {
            audit.violations.push_back(
                {1, "", listed.order() + ": is listed as unplanned, but there is no such order"});
            continue;
        }
        (*owner)->unplanned = true;
        if (listed.reason().empty()) audit.flag(1, *(*owner)->order, "is unplanned without a reason");
    }
    for (OrderEntry& owner : audit.orders) {
        if (owner.unplanned || owner.order->hold()) {
            check_set_aside(audit, owner);
        } else {
            check_planned(audit, owner);
        }
    }
    for (const OrderEntry& owner : audit.orders) {
        if ((owner.end || audit.is_excerpt) && !owner.order->after().empty()) check_after(audit, owner);
    }
}

}  // namespace takt::checking
