#include "core/state/setups.h"

#include <map>

#include "core/state/handlers.h"
#include "core/state/lots.h"

namespace takt::folding {
namespace {

bool parts_are_there(const Target& target, double quantity, Time time) {
    const Steps& steps = *target.routing.steps;
    const Predecessors before(steps);
    return std::ranges::all_of(before[target.position], [&](int position) {
        const Target earlier = target.at(position, target.lot);
        if (has_free_lots(target.routing)) return good_at(earlier) - begun_at(target) >= quantity;
        const v1::Progress* fact = earlier.fact();
        return fact != nullptr && is_done(*fact) &&
               to_time(fact->end()) + to_seconds(steps[position].min_wait()) <= time;
    });
}

/// Whether the steps that have still to come first can all avoid the machines that setups have claimed.
bool parts_can_come(const IndexedState& state, const Target& target, double quantity,
                    const std::vector<std::string>& held) {
    const auto is_claimed = [&](const std::string& machine) {
        return std::ranges::count(held, machine) > 0 || !state.work_on(machine).setups.empty();
    };
    return std::ranges::all_of(ancestors_of(*target.routing.steps, target.position), [&](int position) {
        const Target earlier = target.at(position, target.lot);
        if (has_free_lots(target.routing)) {
            if (begun_at(earlier) - begun_at(target) >= quantity) return true;
        } else if (earlier.fact() != nullptr) {
            return true;
        }
        const v1::Pin* pin = earlier.pin();
        return std::ranges::any_of(earlier.step().options(), [&](const v1::Option& option) {
            return (pin == nullptr || pin->machine() == option.machine()) &&
                   std::ranges::none_of(machines_held(earlier.step(), option.machine()), is_claimed);
        });
    });
}

bool can_be_honoured(const IndexedState& state, const Target& target, const std::string& machine, double quantity,
                     Time time) {
    if (target.order().hold() || option_on(target.step(), machine) == nullptr) return false;
    if (has_free_lots(target.routing) && quantity <= 0) return false;
    if (target.step().attached_setup() && !parts_are_there(target, quantity, time)) return false;
    const std::vector<std::string> held = machines_held(target.step(), machine);
    const auto is_busy = [&](const std::string& id) { return state.work_on(id).running > 0; };
    return std::ranges::none_of(held, is_busy) && parts_can_come(state, target, quantity, held);
}

}  // namespace

void begin_setup(IndexedState& state, const Target& target, const std::string& machine, std::optional<double> quantity,
                 Time time) {
    if (const v1::Progress* known = target.fact()) {
        if (has_begun(*known) || known->machine() == machine) return;
        state.erase(*target.owner, *known);
    }
    drop_setups_on(state, machines_held(target.step(), machine));
    const double size = has_free_lots(target.routing) ? std::min(quantity.value_or(kNever), unstarted_at(target)) : 0;
    if (!can_be_honoured(state, target, machine, size, time)) return;
    fix_route(state, target);
    v1::Progress fact;
    fact.set_step(target.step().id());
    fact.set_lot(target.lot);
    fact.set_machine(machine);
    if (has_free_lots(target.routing)) fact.set_quantity(size);
    *fact.mutable_setup_start() = to_timestamp(time);
    state.put(*target.owner, std::move(fact));
    review_setups(state, *target.owner);
}

void drop_setups_on(IndexedState& state, const std::vector<std::string>& machines) {
    for (const std::string& machine : machines) {
        const auto& setups = state.work_on(machine).setups;
        while (!setups.empty()) state.erase(*setups.back().first, *setups.back().second);
    }
}

void review_setups(IndexedState& state, const IndexedOrder& order) {
    std::map<std::string, double> claimed;
    for (const v1::Progress* setup : order.setups()) {
        const std::optional<Target> target = target_of(state.plant_ids(), order, *setup);
        bool stays = !order.order().hold() && target && option_on(target->step(), setup->machine()) != nullptr;
        if (stays && has_free_lots(target->routing)) {
            v1::Progress cut = *setup;
            cut.set_quantity(std::min(quantity_of(cut), unstarted_at(*target) - claimed[cut.step()]));
            claimed[cut.step()] += cut.quantity();
            stays = cut.quantity() > 0;
            state.put(order, std::move(cut));
        }
        if (!stays) state.erase(order, *setup);
    }
}

void note_set_up_for(IndexedState& state, const Target& target) {
    const v1::Progress& fact = *target.fact();
    v1::SetupState tooling;
    tooling.set_family(family_of(target.order(), *target.routing.route, target.step()));
    tooling.set_product(target.order().product());
    tooling.set_step(target.step().id());
    for (const std::string& machine : machines_held(target.step(), fact.machine())) {
        const auto& visits = state.work_on(machine).visits;
        if (visits.empty() || visits.rbegin()->first <= recency_of(fact)) state.set_up_for(machine, tooling);
    }
}

}  // namespace takt::folding
