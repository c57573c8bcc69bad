#include <fmt/format.h>

#include "core/model/validate.h"
#include "core/state/handlers.h"
#include "core/state/lot_sizes.h"
#include "core/state/lots.h"
#include "core/state/pauses.h"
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
template <typename Field, typename IsKnown>
void keep_known(const Field& known, Field& entries, IsKnown is_known) {
    Field all = known;
    for (const auto& entry : entries) {
        if (!is_known(entry.step(), lot_of(entry), part_of(entry))) *all.Add() = entry;
    }
    entries.Swap(&all);
}

void carry_over(const IndexedOrder& known, v1::Order& order) {
    const v1::Order& before = known.order();
    const bool same_routes = order.steps().empty() && order.product() == before.product();
    const bool names_route = !order.route().empty();
    if (same_routes && !names_route && !before.progress().empty()) order.set_route(before.route());
    keep_known(before.progress(), *order.mutable_progress(),
               [&](const auto&... operation) { return known.fact(operation...) != nullptr; });
    for (v1::Progress& fact : *order.mutable_progress()) fact.set_fixes_route(fact.fixes_route() && !names_route);
    keep_known(before.pins(), *order.mutable_pins(),
               [&](const auto&... operation) { return known.pin(operation...) != nullptr; });
}

/// Puts a valid order, which has what it keeps of `before`, in that one's place. `before` may be null.
Result<> enter_order(IndexedState& state, std::string_view event, const IndexedOrder* before, v1::Order order,
                     bool reconcile, Time time) {
    const PlantIds& plant = state.plant_ids();
    if (before != nullptr && !state.follows_release_1()) settle_lots(plant, *before, order);
    const IndexedOrder trial(order);
    if (auto kept = require_running_work_kept(event, plant, before != nullptr ? *before : trial, plant, trial); !kept)
        return kept;
    const bool is_under_way = reconcile && before != nullptr && before->has_begun() && !is_finished_in(plant, *before);
    const bool is_put_on_hold = before != nullptr && order.hold() && !before->order().hold();
    const std::set<std::string> former_steps =
        is_under_way ? step_ids_of(plant, before->order()) : std::set<std::string>();
    std::vector<v1::Progress> whole_lots;
    if (before != nullptr) whole_lots = entries_of_whole_lots(plant, *before, plant, trial);
    const IndexedOrder& entered = state.put(std::move(order));
    for (v1::Progress& fact : whole_lots) state.put(entered, std::move(fact));
    skip_inserted_steps(state, entered, former_steps);
    if (is_put_on_hold && !state.follows_release_1()) pause_order(state, entered, time);
    drop_stray_pins(state, entered);
    review_pauses(state, entered);
    review_setups(state, entered);
    return {};
}

Time changed_at(const v1::Order& order) {
    Time latest = to_time(order.changed().whole());
    for (const auto& [field, time] : order.changed().fields()) latest = std::max(latest, to_time(time));
    return latest;
}

using Fields = std::vector<const google::protobuf::FieldDescriptor*>;

/// An order that has nothing but the new values.
v1::Order values_of(const v1::OrderChanged& changed) {
    v1::Order order;
    if (changed.has_quantity()) order.set_quantity(changed.quantity());
    if (changed.has_release()) *order.mutable_release() = changed.release();
    if (changed.has_due()) *order.mutable_due() = changed.due();
    if (changed.has_deadline()) *order.mutable_deadline() = changed.deadline();
    if (changed.has_promised()) *order.mutable_promised() = changed.promised();
    if (changed.has_weight()) order.set_weight(changed.weight());
    order.set_hold(changed.hold());
    *order.mutable_labels() = changed.labels();
    return order;
}

/// The order's fields that the change sets or removes.
Result<Fields> fields_named_by(const v1::OrderChanged& changed) {
    static const std::vector<std::string_view> changeable{"quantity", "release", "due",  "deadline",
                                                          "promised", "weight",  "hold", "labels"};
    for (const std::string& name : changed.removed()) {
        if (std::ranges::count(changeable, name) == 0)
            return unknown_id("order_changed.removed", "field that can be removed", name, changeable);
    }
    Fields given;
    v1::OrderChanged::GetReflection()->ListFields(changed, &given);
    Fields fields;
    for (const std::string_view name : changeable) {
        const bool is_given = std::ranges::any_of(given, [&](const auto* field) { return field->name() == name; });
        const bool is_removed = std::ranges::count(changed.removed(), name) > 0;
        if (is_given && is_removed)
            return fail("order_changed.{}: both given and removed; expected one or the other", name);
        if (is_given || is_removed) fields.push_back(v1::Order::descriptor()->FindFieldByName(std::string(name)));
    }
    if (!fields.empty()) return fields;
    return fail("order_changed: changes nothing; expected one of {}", fmt::join(changeable, ", "));
}

}  // namespace

Result<> fold_order(IndexedState& state, const v1::Order& incoming, bool reconcile, std::optional<Time> time) {
    if (auto valid = validate_order(state.plant_ids(), incoming); !valid) return valid;
    const IndexedOrder* before = state.order(incoming.id());
    const Time latest = before != nullptr ? changed_at(before->order()) : state.cancelled_at(incoming.id()).value_or(0);
    if (time && *time < latest) return {};
    v1::Order order = incoming;
    order.clear_changed();
    if (time) *order.mutable_changed()->mutable_whole() = to_timestamp(*time);
    for (v1::Progress& fact : *order.mutable_progress()) clamp_to(state.now(), fact);
    if (before != nullptr) carry_over(*before, order);
    return enter_order(state, "order", before, std::move(order), reconcile, time.value_or(state.now()));
}

Result<> fold_order_change(IndexedState& state, const v1::OrderChanged& changed, std::optional<Time> time) {
    const Result<const IndexedOrder*> before = require_order(state, "order_changed", changed.order());
    if (!before) return pass_on(before);
    const Result<Fields> fields = fields_named_by(changed);
    if (!fields) return pass_on(fields);
    v1::Order order = (*before)->order();
    v1::Order given = values_of(changed);
    Fields newer;
    for (const google::protobuf::FieldDescriptor* field : *fields) {
        const auto& dates = order.changed().fields();
        const auto date = dates.find(field->name());
        if (time && *time < to_time(date != dates.end() ? date->second : order.changed().whole())) continue;
        newer.push_back(field);
        if (time) (*order.mutable_changed()->mutable_fields())[field->name()] = to_timestamp(*time);
    }
    v1::Order::GetReflection()->SwapFields(&order, &given, newer);
    if (auto valid = validate_order_change(state.plant_ids(), order); !valid) return valid;
    return enter_order(state, "order_changed", *before, std::move(order), false, time.value_or(state.now()));
}

Result<> fold_cancellation(IndexedState& state, const v1::OrderCancelled& cancelled, std::optional<Time> time) {
    const Result<const IndexedOrder*> order = require_order(state, "order_cancelled", cancelled.order());
    if (!order) return pass_on(order);
    // It was about an order that has been entered afresh since.
    if (time && *time < to_time((*order)->order().changed().whole())) return {};
    v1::Cancellation cancellation;
    cancellation.set_order(cancelled.order());
    cancellation.set_finished(is_finished_in(state.plant_ids(), **order));
    if (time) *cancellation.mutable_time() = to_timestamp(std::max(*time, changed_at((*order)->order())));
    state.erase(**order);
    if (time) state.note_cancellation(std::move(cancellation));
    return {};
}

Result<> fold_pin(IndexedState& state, const v1::Pinned& pinned) {
    const Result<Target> target = require_target(state, naming_of("pin", pinned), RouteChoice::kOrders);
    if (!target) return pass_on(target);
    if (option_on(target->step(), pinned.machine()) == nullptr) {
        std::vector<std::string_view> options;
        for (const v1::Option& option : target->step().options()) options.emplace_back(option.machine());
        return unknown_id("pin.machine", "option of step " + quote(pinned.step()), pinned.machine(), options);
    }
    if (auto known = require_option("pin", *target, pinned.machine(), pinned.option()); !known) return known;
    if (target->has_begun() && !target->is_paused()) {
        return fail("pin.step: {} of order {} has already begun; expected a step that has not", quote(pinned.step()),
                    quote(pinned.order()));
    }
    if (auto valid = require_instant("pin.start", pinned.start()); !valid) return valid;
    v1::Pin pin;
    target->write_to(pin);
    pin.set_option(pinned.option());
    pin.set_machine(pinned.machine());
    if (pinned.has_start()) *pin.mutable_start() = to_timestamp(to_time(pinned.start()));
    state.put(*target->owner, std::move(pin));
    return {};
}

Result<> fold_unpin(IndexedState& state, const v1::Pinned& pinned) {
    const Result<const IndexedOrder*> order = require_order(state, "unpin", pinned.order());
    if (!order) return pass_on(order);
    // A pin that a new plant has left without its step must still be removable.
    if (const v1::Pin* pin = (*order)->pin(pinned.step(), lot_of(pinned), part_of(pinned))) {
        state.erase(**order, *pin);
        return {};
    }
    const Naming naming = naming_of("unpin", pinned);
    if (auto target = require_target(state, naming, RouteChoice::kOrders); !target) return pass_on(target);
    return {};
}

}  // namespace takt::folding
