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
    if (same_routes && order.route().empty() && !before.progress().empty()) order.set_route(before.route());
    keep_known(before.progress(), *order.mutable_progress(),
               [&](const auto&... operation) { return known.fact(operation...) != nullptr; });
    keep_known(before.pins(), *order.mutable_pins(),
               [&](const auto&... operation) { return known.pin(operation...) != nullptr; });
}

/// Drops the pins that name no operation and option of the order.
void drop_stray_pins(IndexedState& state, const IndexedOrder& owner) {
    const v1::Order& order = owner.order();
    const std::vector<Routing> routings = state.plant_ids().routings_of(order);
    for (int index = order.pins_size() - 1; index >= 0; --index) {
        const v1::Pin& pin = order.pins(index);
        const auto fits = [&](Routing routing) {
            const v1::Step* step = find_by_id(*routing.steps, pin.step());
            return step != nullptr && has_lot(order, routing, lot_of(pin)) &&
                   (part_of(pin) == 1 || step->has_split()) && option_in(*step, pin) != nullptr;
        };
        if (std::ranges::none_of(routings, fits)) state.erase(owner, pin);
    }
}

}  // namespace

void fix_route(IndexedState& state, const Target& target) {
    const v1::Order& order = target.order();
    if (order.route() == target.routing.route->id()) return;
    if (order.route().empty() && state.plant_ids().routings_of(order).size() == 1) return;
    state.set_route(*target.owner, target.routing.route->id());
    for (const v1::Progress* setup : target.owner->setups()) state.erase(*target.owner, *setup);
    drop_stray_pins(state, *target.owner);
}

std::set<std::string> step_ids_of(const PlantIds& plant, const v1::Order& order) {
    std::set<std::string> ids;
    for (const Routing routing : plant.routings_of(order)) {
        for (const v1::Step& step : *routing.steps) ids.insert(step.id());
    }
    return ids;
}

void skip_inserted_steps(IndexedState& state, const IndexedOrder& order, const std::set<std::string>& former_steps) {
    if (former_steps.empty() || std::ranges::includes(former_steps, step_ids_of(state.plant_ids(), order.order())))
        return;
    for (int index = 0, reported = order.order().progress_size(); index < reported; ++index) {
        const v1::Progress& fact = order.order().progress(index);
        const std::optional<Target> target = target_of(state.plant_ids(), order, fact);
        if (!has_begun(fact) || !target || has_free_lots(target->routing)) continue;
        for (const int position : ancestors_of(*target->routing.steps, target->position)) {
            const Target earlier = target->at(position, target->lot);
            if (former_steps.contains(earlier.step().id()) || !earlier.parts().empty()) continue;
            v1::Progress skipped;
            earlier.write_to(skipped);
            if (earlier.step().has_split()) skipped.set_quantity(unstarted_at(earlier));
            *skipped.mutable_end() = fact.has_start() ? fact.start() : fact.end();
            state.put(order, std::move(skipped));
            if (const v1::Pin* pin = earlier.pin()) state.erase(order, *pin);
        }
    }
}

std::vector<v1::Progress> entries_of_whole_lots(const PlantIds& old_plant, const IndexedOrder& before,
                                                const PlantIds& plant, const IndexedOrder& order) {
    std::vector<v1::Progress> entries;
    for (const v1::Progress& fact : before.order().progress()) {
        const std::optional<Target> target = target_of(plant, order, fact);
        if (!target || !target->step().has_split()) continue;
        const std::optional<Target> was = target_of(old_plant, before, fact);
        if (was && !was->has_own_size()) entries.emplace_back(fact).set_quantity(input_of(*was));
    }
    return entries;
}

Result<> require_running_work_kept(std::string_view event, const PlantIds& old_plant, const IndexedOrder& before,
                                   const PlantIds& plant, const IndexedOrder& order) {
    for (const v1::Progress* running : order.running()) {
        const v1::Progress& fact = *running;
        const auto refuse = [&](std::string_view what) {
            return fail(
                "{}: removes {}, but step {} of order {} is running on {} with lot {}; expected it to stay "
                "until that work is finished",
                event, what, quote(fact.step()), quote(order.order().id()),
                fact.machine().empty() ? "no machine" : quote(fact.machine()), lot_of(fact));
        };
        if (!fact.machine().empty() && !plant.machines.contains(fact.machine())) return refuse("a machine");
        const std::optional<Target> target = target_of(plant, order, fact);
        if (!target) return refuse("a route, step or lot");
        const std::optional<Target> was = target_of(old_plant, before, fact);
        if (was && option_in(was->step(), fact) != nullptr && option_in(target->step(), fact) == nullptr) {
            return refuse("an option");
        }
        const bool is_made_whole = was && was->step().has_split() && !target->step().has_split() &&
                                   (was->parts().size() > 1 || unstarted_at(*was) > 0);
        if (is_made_whole || (was && has_free_lots(was->routing) != has_free_lots(target->routing))) {
            return refuse("the way lots are cut");
        }
        const v1::Option* option = option_in(target->step(), fact);
        if (auto fits = require_plannable_work(event, *target, option, input_of(*target)); !fits) return fits;
    }
    return {};
}

Result<> fold_order(IndexedState& state, const v1::Order& incoming, bool reconcile) {
    const PlantIds& plant = state.plant_ids();
    if (auto valid = validate_order(plant, incoming); !valid) return valid;
    v1::Order order = incoming;
    for (v1::Progress& fact : *order.mutable_progress()) clamp_to(state.now(), fact);
    const IndexedOrder* before = state.order(order.id());
    if (before != nullptr) carry_over(*before, order);
    const IndexedOrder trial(order);
    if (auto kept = require_running_work_kept("order", plant, before != nullptr ? *before : trial, plant, trial);
        !kept) {
        return kept;
    }
    const bool is_under_way = reconcile && before != nullptr && before->has_begun() && !is_finished_in(plant, *before);
    const std::set<std::string> former_steps =
        is_under_way ? step_ids_of(plant, before->order()) : std::set<std::string>();
    std::vector<v1::Progress> whole_lots;
    if (before != nullptr) whole_lots = entries_of_whole_lots(plant, *before, plant, trial);
    const IndexedOrder& entered = state.put(std::move(order));
    for (v1::Progress& fact : whole_lots) state.put(entered, std::move(fact));
    skip_inserted_steps(state, entered, former_steps);
    drop_stray_pins(state, entered);
    review_setups(state, entered);
    return {};
}

Result<> fold_cancellation(IndexedState& state, const v1::OrderCancelled& cancelled) {
    const Result<const IndexedOrder*> order = require_order(state, "order_cancelled", cancelled.order());
    if (!order) return pass_on(order);
    state.erase(**order);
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
    if (target->has_begun()) {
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
