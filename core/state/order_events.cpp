#include "core/model/validate.h"
#include "core/state/handlers.h"
#include "core/state/lots.h"
#include "core/state/setups.h"
#include "proto/values/text.h"

namespace takt::folding {
namespace {

void clamp_to(Time now, v1::Progress& fact) {
    if (to_time(fact.setup_start()) > now) *fact.mutable_setup_start() = to_timestamp(now);
    if (to_time(fact.start()) > now) *fact.mutable_start() = to_timestamp(now);
    if (to_time(fact.end()) > now) *fact.mutable_end() = to_timestamp(now);
    if (to_time(fact.reported()) > now) *fact.mutable_reported() = to_timestamp(now);
}

/// Puts what is `known` first, and keeps of `entries` those about other operations.
template <typename Field>
void keep_known(const Field& known, Field& entries) {
    Field all = known;
    for (const auto& entry : entries) {
        if (find_for(known, entry.step(), lot_of(entry)) == nullptr) *all.Add() = entry;
    }
    entries.Swap(&all);
}

void carry_over(const v1::Order& before, v1::Order& order) {
    const bool same_routes = order.steps().empty() && order.product() == before.product();
    if (same_routes && order.route().empty() && !before.progress().empty()) order.set_route(before.route());
    keep_known(before.progress(), *order.mutable_progress());
    keep_known(before.pins(), *order.mutable_pins());
}

void erase_pin(v1::Order& order, const v1::Pinned& pinned) {
    erase_where(*order.mutable_pins(),
                [&](const v1::Pin& pin) { return pin.step() == pinned.step() && lot_of(pin) == lot_of(pinned); });
}

}  // namespace

void fix_route(const v1::Plant& plant, const Target& target) {
    v1::Order& order = *target.order;
    if (order.route() == target.routing.route->id()) return;
    if (order.route().empty() && routings_of(plant, order).size() == 1) return;
    order.set_route(target.routing.route->id());
    erase_where(*order.mutable_progress(), is_setting_up);
    drop_stray_pins(plant, order);
}

void drop_stray_pins(const v1::Plant& plant, v1::Order& order) {
    const std::vector<Routing> routings = routings_of(plant, order);
    erase_where(*order.mutable_pins(), [&](const v1::Pin& pin) {
        return std::ranges::none_of(routings, [&](Routing routing) {
            const v1::Step* step = find_by_id(*routing.steps, pin.step());
            return step != nullptr && has_lot(order, routing, lot_of(pin)) &&
                   option_on(*step, pin.machine()) != nullptr;
        });
    });
}

Result<> require_running_work_kept(std::string_view event, const v1::Plant& old_plant, v1::Order& before,
                                   const v1::Plant& plant, v1::Order& order) {
    for (const v1::Progress& fact : order.progress()) {
        if (!is_running(fact)) continue;
        const auto refuse = [&](std::string_view what) {
            return fail(
                "{}: removes {}, but step {} of order {} is running on {} with lot {}; expected it to stay "
                "until that work is finished",
                event, what, quote(fact.step()), quote(order.id()),
                fact.machine().empty() ? "no machine" : quote(fact.machine()), lot_of(fact));
        };
        if (!fact.machine().empty() && find_by_id(plant.machines(), fact.machine()) == nullptr) {
            return refuse("a machine");
        }
        const std::optional<Target> target = target_of(plant, order, fact);
        if (!target) return refuse("a route, step or lot");
        const std::optional<Target> was = target_of(old_plant, before, fact);
        if (was && option_on(was->step(), fact.machine()) != nullptr &&
            option_on(target->step(), fact.machine()) == nullptr) {
            return refuse("an option");
        }
        if (was && has_free_lots(was->routing) != has_free_lots(target->routing)) return refuse("the way lots are cut");
        if (auto fits = require_plannable_work(event, *target, fact.machine(), input_of(*target)); !fits) return fits;
    }
    return {};
}

Result<> fold_order(v1::Scenario& state, const v1::Order& incoming) {
    if (auto valid = validate_order(state.plant(), incoming); !valid) return valid;
    v1::Order order = incoming;
    for (v1::Progress& fact : *order.mutable_progress()) clamp_to(to_time(state.now()), fact);
    v1::Order* before = find_by_id(*state.mutable_orders(), order.id());
    if (before != nullptr) carry_over(*before, order);
    if (auto kept = require_running_work_kept("order", state.plant(), before != nullptr ? *before : order,
                                              state.plant(), order);
        !kept) {
        return kept;
    }
    drop_stray_pins(state.plant(), order);
    review_setups(state.plant(), order);
    *(before != nullptr ? before : state.add_orders()) = std::move(order);
    return {};
}

Result<> fold_cancellation(v1::Scenario& state, const v1::OrderCancelled& cancelled) {
    if (auto found = require_order(state, "order_cancelled", cancelled.order()); !found) return pass_on(found);
    auto& orders = *state.mutable_orders();
    orders.erase(std::ranges::find(orders, cancelled.order(), &v1::Order::id));
    return {};
}

Result<> fold_pin(v1::Scenario& state, const v1::Pinned& pinned) {
    const Result<Target> target = require_target(
        state, {"pin", pinned.order(), "", pinned.step(), lot_of(pinned), pinned.machine()}, RouteChoice::kOrders);
    if (!target) return pass_on(target);
    if (option_on(target->step(), pinned.machine()) == nullptr) {
        std::vector<std::string_view> options;
        for (const v1::Option& option : target->step().options()) options.emplace_back(option.machine());
        return unknown_id("pin.machine", "option of step " + quote(pinned.step()), pinned.machine(), options);
    }
    if (const v1::Progress* fact = target->fact(); fact != nullptr && has_begun(*fact)) {
        return fail("pin.step: {} of order {} has already begun; expected a step that has not", quote(pinned.step()),
                    quote(pinned.order()));
    }
    if (auto valid = require_instant("pin.start", pinned.start()); !valid) return valid;
    erase_pin(*target->order, pinned);
    v1::Pin& pin = *target->order->add_pins();
    pin.set_step(pinned.step());
    pin.set_lot(target->lot);
    pin.set_machine(pinned.machine());
    if (pinned.has_start()) *pin.mutable_start() = to_timestamp(to_time(pinned.start()));
    return {};
}

Result<> fold_unpin(v1::Scenario& state, const v1::Pinned& pinned) {
    const Result<v1::Order*> order = require_order(state, "unpin", pinned.order());
    if (!order) return pass_on(order);
    // A pin that a new plant has left without its step must still be removable.
    if (find_for((*order)->pins(), pinned.step(), lot_of(pinned)) == nullptr) {
        const Naming naming{"unpin", pinned.order(), "", pinned.step(), lot_of(pinned)};
        if (auto target = require_target(state, naming, RouteChoice::kOrders); !target) return pass_on(target);
    }
    erase_pin(**order, pinned);
    return {};
}

}  // namespace takt::folding
