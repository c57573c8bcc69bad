#include "core/model/validate.h"
#include "core/state/equipment.h"
#include "core/state/handlers.h"
#include "core/state/lots.h"
#include "core/state/pauses.h"
#include "core/state/plant_changes.h"
#include "core/state/setups.h"

namespace takt::folding {
namespace {

/// An order that began on its product's only route stays on it when the product gains another.
void stay_on_route(IndexedState& state, const PlantIds& old_plant, const IndexedOrder& owner) {
    const v1::Order& order = owner.order();
    if (!order.route().empty() || order.progress().empty()) return;
    const std::vector<Routing> before = old_plant.routings_of(order);
    const std::vector<Routing> after = state.plant_ids().routings_of(order);
    if (before.size() != 1 || after.size() < 2) return;
    for (const Routing routing : after) {
        if (routing.route->id() == before.front().route->id()) state.set_route(owner, routing.route->id());
    }
}

/// Orders may be orphaned, but none may grow past what can be planned at all.
Result<> validate_orders_under(const v1::Plant& plant, const v1::Scenario& scenario) {
    v1::Scenario trial;
    *trial.mutable_plant() = plant;
    *trial.mutable_now() = scenario.now();
    *trial.mutable_orders() = scenario.orders();
    return validate_scenario(trial, Orphans::kKeep);
}

void forget_people_who_left(IndexedState& state, const IndexedOrder& order) {
    const auto has_left = [&](const std::string& id) { return state.resource(id) == nullptr; };
    for (const v1::Progress& fact : order.order().progress()) {
        if (std::ranges::none_of(fact.resources(), has_left)) continue;
        v1::Progress unmanned = fact;
        unmanned.clear_resources();
        state.put(order, std::move(unmanned));
    }
}

void review_orders(IndexedState& state, const PlantIds& old_plant, bool reconcile) {
    for (int index = state.scenario().orders_size() - 1; index >= 0; --index) {
        const IndexedOrder& order = *state.order(state.scenario().orders(index).id());
        const bool was_finished = is_finished_in(old_plant, order);
        stay_on_route(state, old_plant, order);
        for (v1::Progress& fact : entries_of_whole_lots(old_plant, order, state.plant_ids(), order)) {
            state.put(order, std::move(fact));
        }
        forget_people_who_left(state, order);
        review_pauses(state, order);
        review_setups(state, order);
        // A new route must not bring work that has been shipped back onto the floor.
        if (was_finished && !is_finished_in(state.plant_ids(), order)) {
            state.erase(order);
        } else if (reconcile && order.has_begun()) {
            skip_inserted_steps(state, order, step_ids_of(old_plant, order.order()));
        }
    }
}

}  // namespace

Result<> fold_plant(IndexedState& state, const v1::Plant& plant, bool reconcile) {
    if (auto valid = validate_plant(plant); !valid) return valid;
    const PlantIds ids(plant);
    for (const v1::Order& listed : state.scenario().orders()) {
        const IndexedOrder& order = *state.order(listed.id());
        if (auto kept = require_running_work_kept("plant", state.plant_ids(), order, ids, order); !kept) return kept;
    }
    if (auto valid = validate_orders_under(plant, state.scenario()); !valid) return valid;
    const v1::Plant old_plant = state.replace_plant(plant);
    keep_equipment_states(state, old_plant);
    const auto is_gone = [&](const auto& entry) { return !ids.machines.contains(entry.machine()); };
    erase_where(state.downtimes(), [&](const v1::Downtime& downtime) {
        return downtime.resource().empty() ? is_gone(downtime) : state.resource(downtime.resource()) == nullptr;
    });
    erase_where(state.machine_states(), is_gone);
    review_orders(state, PlantIds(old_plant), reconcile);
    return {};
}

Result<> fold_plant_change(IndexedState& state, const v1::PlantChanged& changed) {
    const Result<v1::Plant> plant = changed_plant(state.scenario().plant(), changed);
    if (!plant) return pass_on(plant);
    // The positions in an error are those in the whole plant, and its ids say which item is meant.
    return fold_plant(state, *plant, true).map_error([](const Error& error) {
        return Error{"plant_changed: " + error.message};
    });
}

Result<> fold_material(IndexedState& state, const v1::Material& material) {
    if (auto valid = validate_material(material); !valid) return valid;
    state.put(material);
    return {};
}

}  // namespace takt::folding
