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
        const v1::Step& step = steps[position];
        const auto has_waited = [&](const v1::Progress* fact) {
            return to_time(is_done(*fact) ? fact->end() : fact->reported()) + to_seconds(step.min_wait()) <= time;
        };
        const bool has_sent_ahead =
            step.has_send_ahead() && earlier.has_begun() && earlier.fact()->good() >= step.send_ahead();
        return (has_sent_ahead || is_step_done(earlier)) && std::ranges::all_of(earlier.parts(), has_waited);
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
        } else if (is_step_reported(earlier)) {
            return true;
        }
        const v1::Pin* pin = earlier.pin();
        return std::ranges::any_of(earlier.step().options(), [&](const v1::Option& option) {
            return (pin == nullptr || pin->machine() == option.machine()) &&
                   std::ranges::none_of(machines_held(option), is_claimed);
        });
    });
}

/// Whether its last lot is still being drawn from it.
bool is_feeding(const IndexedState& state, const std::string& tank) {
    const auto& visits = state.work_on(tank).visits;
    if (visits.empty()) return false;
    const auto [order, fact] = visits.rbegin()->second;
    const std::optional<Target> target = target_of(state.plant_ids(), *order, *fact);
    if (!target || !target->step().feeds_next() || is_paused(*fact)) return false;
    const Predecessors before(*target->routing.steps);
    for (int position = 0; position < target->routing.steps->size(); ++position) {
        const bool is_next = std::ranges::count(before[position], target->position) > 0;
        if (is_next && !is_step_done(target->at(position, target->lot))) return true;
    }
    return false;
}

bool can_be_honoured(const IndexedState& state, const Target& target, const v1::Progress& setup) {
    const double quantity = setup.quantity();
    if (target.order().hold() || option_in(target.step(), setup) == nullptr) return false;
    if (target.has_own_size() && quantity <= 0) return false;
    // A setup names one lot, and no other could join a load that has begun without it.
    if (const v1::Machine* machine = state.machine(setup.machine()); machine != nullptr && machine->has_load())
        return false;
    if (target.step().attached_setup() && !parts_are_there(target, quantity, to_time(setup.setup_start())))
        return false;
    const std::vector<std::string> held = machines_held(target.step(), setup);
    const auto is_busy = [&](const std::string& id) { return state.work_on(id).running > 0 || is_feeding(state, id); };
    return std::ranges::none_of(held, is_busy) && parts_can_come(state, target, quantity, held);
}

}  // namespace

void begin_setup(IndexedState& state, const Target& target, const v1::MachineStatus& status, Time time) {
    v1::Progress setup;
    target.write_to(setup);
    setup.set_machine(status.machine());
    setup.set_option(status.option());
    *setup.mutable_setup_start() = to_timestamp(time);
    if (const v1::Progress* known = target.fact()) {
        const bool is_same =
            known->machine() == setup.machine() &&
            (setup.option().empty() || option_in(target.step(), *known) == option_in(target.step(), setup));
        if (has_begun(*known) || is_same) return;
        drop_setup(state, *target.owner, *known);
    }
    drop_setups_on(state, machines_held(target.step(), setup));
    if (target.has_own_size()) {
        setup.set_quantity(
            std::min(status.has_quantity() ? status.quantity() : input_of(target), unstarted_at(target)));
    }
    if (!can_be_honoured(state, target, setup)) return;
    const bool was_free = target.order().route().empty();
    fix_route(state, target);
    setup.set_fixes_route(was_free && !target.order().route().empty() && !state.follows_release_1());
    state.put(*target.owner, std::move(setup));
    review_setups(state, *target.owner);
}

void drop_setup(IndexedState& state, const IndexedOrder& order, const v1::Progress& setup) {
    const bool fixes_route = setup.fixes_route();
    state.erase(order, setup);
    if (fixes_route && order.order().progress().empty()) state.set_route(order, "");
}

void drop_setups_on(IndexedState& state, const std::vector<std::string>& machines) {
    for (const std::string& machine : machines) {
        const auto& setups = state.work_on(machine).setups;
        while (!setups.empty()) drop_setup(state, *setups.back().first, *setups.back().second);
    }
}

void review_setups(IndexedState& state, const IndexedOrder& order) {
    // By step, and for parts by lot.
    std::map<std::pair<std::string, std::uint32_t>, double> claimed;
    for (const v1::Progress* setup : order.setups()) {
        const std::optional<Target> target = target_of(state.plant_ids(), order, *setup);
        bool stays = !order.order().hold() && target && option_in(target->step(), *setup) != nullptr;
        if (stays && target->has_own_size()) {
            v1::Progress cut = *setup;
            double& taken = claimed[{cut.step(), has_free_lots(target->routing) ? 0 : target->lot}];
            cut.set_quantity(std::min(input_of(*target), unstarted_at(*target) - taken));
            taken += cut.quantity();
            stays = cut.quantity() > 0;
            if (!setup->has_quantity() || cut.quantity() != setup->quantity()) state.put(order, std::move(cut));
        }
        if (!stays) drop_setup(state, order, *setup);
    }
}

}  // namespace takt::folding
