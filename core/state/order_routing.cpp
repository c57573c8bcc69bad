// Keeps an order's route, pins and entries in step with its routing.
#include "core/state/handlers.h"
#include "core/state/lots.h"
#include "proto/values/text.h"

namespace takt::folding {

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

}  // namespace takt::folding
