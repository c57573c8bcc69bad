#include <utility>

#include "core/model/validate.h"
#include "core/state/handlers.h"
#include "core/state/lots.h"
#include "core/state/setups.h"

namespace takt::folding {
namespace {

bool is_finished_in(const v1::Plant& plant, v1::Order& order) {
    return !order.progress().empty() &&
           std::ranges::any_of(routings_of(plant, order), [&](Routing routing) { return is_finished(order, routing); });
}

/// An order that began on its product's only route stays on it when the product gains another.
void stay_on_route(const v1::Plant& old_plant, const v1::Plant& plant, v1::Order& order) {
    if (!order.route().empty() || order.progress().empty()) return;
    const std::vector<Routing> before = routings_of(old_plant, order);
    const std::vector<Routing> after = routings_of(plant, order);
    if (before.size() != 1 || after.size() < 2) return;
    for (const Routing routing : after) {
        if (routing.route->id() == before.front().route->id()) order.set_route(routing.route->id());
    }
}

/// Orders may be orphaned, but none may grow past what can be planned at all.
Result<> validate_orders_under(const v1::Plant& plant, v1::Scenario& state) {
    v1::Scenario trial;
    *trial.mutable_plant() = plant;
    *trial.mutable_now() = state.now();
    trial.mutable_orders()->Swap(state.mutable_orders());
    Result<> valid = validate_scenario(trial, Orphans::kKeep);
    trial.mutable_orders()->Swap(state.mutable_orders());
    return valid;
}

void review_orders(v1::Scenario& state, const v1::Plant& old_plant) {
    auto& orders = *state.mutable_orders();
    for (int index = orders.size() - 1; index >= 0; --index) {
        v1::Order& order = orders[index];
        const bool was_finished = is_finished_in(old_plant, order);
        stay_on_route(old_plant, state.plant(), order);
        review_setups(state.plant(), order);
        // A new route must not bring work that has been shipped back onto the floor.
        if (was_finished && !is_finished_in(state.plant(), order)) orders.DeleteSubrange(index, 1);
    }
}

}  // namespace

Result<> fold_plant(v1::Scenario& state, const v1::Plant& plant) {
    if (auto valid = validate_plant(plant); !valid) return valid;
    for (v1::Order& order : *state.mutable_orders()) {
        if (auto kept = require_running_work_kept("plant", state.plant(), order, plant, order); !kept) return kept;
    }
    if (auto valid = validate_orders_under(plant, state); !valid) return valid;
    const v1::Plant old_plant = std::exchange(*state.mutable_plant(), plant);
    for (v1::Machine& machine : *state.mutable_plant()->mutable_machines()) {
        const v1::Machine* live = find_by_id(old_plant.machines(), machine.id());
        if (live != nullptr && live->has_set_up_for()) *machine.mutable_set_up_for() = live->set_up_for();
    }
    const auto is_gone = [&](const auto& entry) { return find_by_id(plant.machines(), entry.machine()) == nullptr; };
    erase_where(*state.mutable_downtimes(), is_gone);
    erase_where(*state.mutable_machine_states(), is_gone);
    review_orders(state, old_plant);
    return {};
}

Result<> fold_material(v1::Scenario& state, const v1::Material& material) {
    if (auto valid = validate_material(material); !valid) return valid;
    v1::Material* known = find_by_id(*state.mutable_materials(), material.id());
    *(known != nullptr ? known : state.add_materials()) = material;
    return {};
}

}  // namespace takt::folding
