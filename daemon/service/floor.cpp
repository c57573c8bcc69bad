#include "daemon/service/floor.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/model/defaults.h"
#include "proto/values/decimal.h"

namespace takt {
namespace {

/// Absorbs the rounding in sums of fractional quantities.
constexpr double kQuantityTolerance = 1e-9;

/// Quantities by the time at which they are there.
using Arrivals = std::multimap<Time, double>;

Time covered_at(double missing, const Arrivals& arrivals) {
    if (missing <= kQuantityTolerance) return kLongAgo;
    for (const auto& [time, quantity] : arrivals) {
        missing -= quantity;
        if (missing <= kQuantityTolerance) return time;
    }
    return kNever;
}

const v1::Progress* find_fact(const v1::Order& order, const std::string& step, std::uint32_t lot) {
    for (const v1::Progress& fact : order.progress()) {
        if (lot_of(fact) == lot && fact.step() == step) return &fact;
    }
    return nullptr;
}

Time fixed_lot_ready_at(const v1::Order& order, const v1::Step& before, const v1::Operation& operation) {
    const v1::Progress* fact = find_fact(order, before.id(), lot_of(operation));
    return fact != nullptr && is_done(*fact) ? to_time(fact->end()) + to_seconds(before.min_wait()) : kNever;
}

/// A free lot draws on all that the step before has finished, less what its own step has already taken.
Time free_lot_ready_at(const v1::Order& order, const v1::Step& before, const v1::Operation& operation) {
    double missing = quantity_of(operation);
    Arrivals finished;
    for (const v1::Progress& fact : order.progress()) {
        if (fact.step() == operation.step() && (fact.has_start() || is_done(fact))) missing += fact.quantity();
        if (fact.step() == before.id() && is_done(fact)) {
            finished.emplace(to_time(fact.end()), fact.has_good() ? fact.good() : fact.quantity());
        }
    }
    return std::min(kNever, covered_at(missing, finished) + to_seconds(before.min_wait()));
}

double shortfall_of(const v1::Plant& plant, const v1::Order& order) {
    const auto has_count = [](const v1::Progress& fact) { return is_done(fact) && fact.has_good(); };
    if (std::ranges::none_of(order.progress(), has_count)) return 0;
    const std::vector<Routing> routings = routings_of(plant, order);
    if (routings.empty()) return 0;
    const v1::Route& route = *routings.front().route;

    double shortfall = 0;
    const auto lose = [&](double input, double good) {
        if (good < input) shortfall = decimal::remainder(input + shortfall, 1, good);
    };
    std::map<std::uint32_t, double> least_good;
    for (const v1::Progress& fact : order.progress()) {
        if (!has_count(fact)) continue;
        if (route.has_min_lot()) {
            lose(fact.quantity(), fact.good());
        } else {
            double& least = least_good.try_emplace(lot_of(fact), fact.good()).first->second;
            least = std::min(least, fact.good());
        }
    }
    for (const auto& [lot, good] : least_good) lose(lot_size_of(order, route, lot), good);
    return shortfall;
}

}  // namespace

Floor::Floor(const v1::Scenario& state, const v1::Schedule& plan) : state_(state), plan_(plan) {
    orders_.reserve(state.orders().size());
    for (const v1::Order& order : state.orders()) orders_[order.id()].order = &order;
    for (const v1::Material& material : state.materials()) materials_[material.id()] = &material;
    for (const v1::Unplanned& entry : plan.unplanned()) orders_[entry.order()].unplanned_reason = &entry.reason();
    for (const v1::Operation& operation : plan.operations()) {
        if (operation.auxiliary()) continue;
        Time& end = orders_[operation.order()].planned_end;
        end = std::max(end, to_time(operation.end()));
    }
}

const v1::Order* Floor::find_order(std::string_view id) const {
    const auto found = orders_.find(id);
    return found == orders_.end() ? nullptr : found->second.order;
}

Readiness Floor::readiness_of(const v1::Operation& operation) {
    OrderOutlook& outlook = orders_[operation.order()];
    if (outlook.order == nullptr) return {};
    const v1::Order& order = *outlook.order;
    const v1::Progress* fact = find_fact(order, operation.step(), lot_of(operation));
    if (fact != nullptr && is_running(*fact)) return {.state = v1::DispatchEntry::RUNNING};

    if (outlook.routing.steps == nullptr) look_up_routing(outlook, operation.route());
    const Steps* steps = outlook.routing.steps;
    const int position = steps == nullptr ? -1 : find_step(*steps, operation.step());
    if (position < 0 || !are_earlier_orders_done(order)) return {};

    const v1::Step& step = (*steps)[position];
    Time ready_at = materials_ready_at(step, quantity_of(operation));
    if (order.has_release()) ready_at = std::max(ready_at, to_time(order.release()));
    if (step.has_release()) ready_at = std::max(ready_at, to_time(step.release()));
    const auto parts_ready_at = outlook.routing.route->has_min_lot() ? free_lot_ready_at : fixed_lot_ready_at;
    for (const int before : outlook.predecessors[position]) {
        ready_at = std::max(ready_at, parts_ready_at(order, (*steps)[before], operation));
    }
    if (ready_at <= to_time(state_.now())) return {.state = v1::DispatchEntry::READY};
    return {.changes_at = ready_at};
}

void Floor::look_up_routing(OrderOutlook& outlook, const std::string& route) const {
    for (const Routing& routing : routings_of(state_.plant(), *outlook.order)) {
        if (outlook.routing.steps == nullptr || routing.route->id() == route) outlook.routing = routing;
    }
    if (outlook.routing.steps != nullptr) outlook.predecessors = predecessors_of(*outlook.routing.steps);
}

bool Floor::are_earlier_orders_done(const v1::Order& order) const {
    return std::ranges::all_of(order.after(), [this](const std::string& id) {
        const auto earlier = orders_.find(id);
        return earlier == orders_.end() || earlier->second.planned_end == kLongAgo;
    });
}

Time Floor::materials_ready_at(const v1::Step& step, double quantity) const {
    Time ready_at = kLongAgo;
    for (const v1::Consume& consume : step.consumes()) {
        const auto found = materials_.find(consume.material());
        if (found == materials_.end()) continue;
        const v1::Material& material = *found->second;
        Arrivals deliveries;
        for (const v1::Material::Movement& delivery : material.deliveries()) {
            deliveries.emplace(to_time(delivery.time()), delivery.quantity());
        }
        const double missing = consume.quantity() + consume.per_unit() * quantity - material.stock();
        ready_at = std::max(ready_at, covered_at(missing, deliveries));
    }
    return ready_at;
}

v1::OrderStatus Floor::status_of(const v1::Order& order) const {
    const OrderOutlook& outlook = orders_.at(order.id());
    v1::OrderStatus status;
    status.set_order(order.id());
    if (order.has_due()) *status.mutable_due() = order.due();
    if (const double shortfall = shortfall_of(state_.plant(), order); shortfall > 0) {
        status.set_shortfall(shortfall);
        status.set_reason(fmt::format("short by {:.12g} of {:.12g} after scrap", shortfall, quantity_of(order)));
    }
    if (order.hold()) {
        status.set_state(v1::OrderStatus::HELD);
        return status;
    }
    if (outlook.unplanned_reason != nullptr) {
        status.set_state(v1::OrderStatus::UNPLANNED);
        status.set_reason(*outlook.unplanned_reason);
        return status;
    }
    Time end = outlook.planned_end;
    status.set_state(v1::OrderStatus::PLANNED);
    for (const v1::Progress& fact : order.progress()) {
        if (!is_setting_up(fact)) status.set_state(v1::OrderStatus::RUNNING);
        if (is_done(fact)) end = std::max(end, to_time(fact.end()));
    }
    if (outlook.planned_end == kLongAgo) status.set_state(v1::OrderStatus::DONE);
    if (end == kLongAgo) return status;
    *status.mutable_expected_end() = to_timestamp(end);
    if (order.has_due()) *status.mutable_late_by() = to_duration(std::max<Seconds>(0, end - to_time(order.due())));
    return status;
}

Time Floor::overdue_at(Seconds late_after) const {
    Time expected_report = kNever;
    for (const v1::Operation& operation : plan_.operations()) {
        if (to_time(operation.setup_start()) >= expected_report) continue;
        const v1::Order* order = find_order(operation.order());
        const v1::Progress* fact = order == nullptr ? nullptr : find_fact(*order, operation.step(), lot_of(operation));
        Time expected = to_time(operation.setup_start());
        if (fact != nullptr) expected = to_time(is_setting_up(*fact) ? operation.start() : operation.end());
        // A row that is already over, such as an auxiliary machine's, is waiting for nothing.
        if (expected >= to_time(plan_.now())) expected_report = std::min(expected_report, expected);
    }
    Time overdue = expected_report + late_after;
    for (const v1::Downtime& downtime : state_.downtimes()) {
        if (downtime.breakdown() && to_time(downtime.end()) >= to_time(state_.now())) {
            overdue = std::min(overdue, to_time(downtime.end()));
        }
    }
    return overdue;
}

}  // namespace takt
