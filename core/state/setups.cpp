#include "core/state/setups.h"

#include <map>

#include "core/state/handlers.h"
#include "core/state/lots.h"

namespace takt::folding {
namespace {

bool share_a_machine(const std::vector<std::string>& first, const std::vector<std::string>& second) {
    return std::ranges::find_first_of(first, second) != first.end();
}

std::vector<std::string> machines_of_fact(const v1::Plant& plant, v1::Order& order, const v1::Progress& fact) {
    const std::optional<Target> target = target_of(plant, order, fact);
    return machines_held(target ? target->step() : v1::Step::default_instance(), fact.machine());
}

template <typename Predicate>
std::vector<std::string> machines_where(v1::Scenario& state, Predicate is_wanted) {
    std::vector<std::string> machines;
    for (v1::Order& order : *state.mutable_orders()) {
        for (const v1::Progress& fact : order.progress()) {
            if (!is_wanted(fact)) continue;
            for (std::string& id : machines_of_fact(state.plant(), order, fact)) machines.push_back(std::move(id));
        }
    }
    return machines;
}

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
bool parts_can_come(const Target& target, double quantity, const std::vector<std::string>& claimed) {
    return std::ranges::all_of(ancestors_of(*target.routing.steps, target.position), [&](int position) {
        const Target earlier = target.at(position, target.lot);
        if (has_free_lots(target.routing)) {
            if (begun_at(earlier) - begun_at(target) >= quantity) return true;
        } else if (earlier.fact() != nullptr) {
            return true;
        }
        const v1::Pin* pin = find_for(target.order->pins(), earlier.step().id(), target.lot);
        return std::ranges::any_of(earlier.step().options(), [&](const v1::Option& option) {
            return (pin == nullptr || pin->machine() == option.machine()) &&
                   !share_a_machine(machines_held(earlier.step(), option.machine()), claimed);
        });
    });
}

bool can_be_honoured(v1::Scenario& state, const Target& target, const std::string& machine, double quantity,
                     Time time) {
    if (target.order->hold() || option_on(target.step(), machine) == nullptr) return false;
    if (has_free_lots(target.routing) && quantity <= 0) return false;
    if (target.step().attached_setup() && !parts_are_there(target, quantity, time)) return false;
    const std::vector<std::string> held = machines_held(target.step(), machine);
    if (share_a_machine(held, machines_where(state, is_running))) return false;
    std::vector<std::string> claimed = machines_where(state, is_setting_up);
    claimed.insert(claimed.end(), held.begin(), held.end());
    return parts_can_come(target, quantity, claimed);
}

/// Orders the visits to a machine: running work is later than any that is done.
std::pair<Time, Time> recency_of(const v1::Progress& fact) {
    return {is_done(fact) ? to_time(fact.end()) : kNever, to_time(fact.start())};
}

bool is_latest_on(const v1::Scenario& state, const std::string& machine, const v1::Progress& own) {
    return std::ranges::none_of(state.orders(), [&](const v1::Order& order) {
        return std::ranges::any_of(order.progress(), [&](const v1::Progress& fact) {
            return has_begun(fact) && fact.machine() == machine && recency_of(fact) > recency_of(own);
        });
    });
}

}  // namespace

void begin_setup(v1::Scenario& state, const Target& target, const std::string& machine, std::optional<double> quantity,
                 Time time) {
    if (const v1::Progress* known = target.fact()) {
        if (has_begun(*known) || known->machine() == machine) return;
        erase_where(*target.order->mutable_progress(), [&](const v1::Progress& fact) {
            return fact.step() == target.step().id() && lot_of(fact) == target.lot;
        });
    }
    drop_setups_on(state, machines_held(target.step(), machine));
    const double size = has_free_lots(target.routing) ? std::min(quantity.value_or(kNever), unstarted_at(target)) : 0;
    if (!can_be_honoured(state, target, machine, size, time)) return;
    fix_route(state.plant(), target);
    v1::Progress& fact = *target.order->add_progress();
    fact.set_step(target.step().id());
    fact.set_lot(target.lot);
    fact.set_machine(machine);
    if (has_free_lots(target.routing)) fact.set_quantity(size);
    *fact.mutable_setup_start() = to_timestamp(time);
    review_setups(state.plant(), *target.order);
}

void drop_setups_on(v1::Scenario& state, const std::vector<std::string>& machines) {
    for (v1::Order& order : *state.mutable_orders()) {
        for (int index = order.progress_size() - 1; index >= 0; --index) {
            const v1::Progress& fact = order.progress(index);
            if (is_setting_up(fact) && share_a_machine(machines_of_fact(state.plant(), order, fact), machines)) {
                order.mutable_progress()->DeleteSubrange(index, 1);
            }
        }
    }
}

void review_setups(const v1::Plant& plant, v1::Order& order) {
    std::map<std::string, double> claimed;
    for (int index = 0; index < order.progress_size();) {
        v1::Progress& fact = *order.mutable_progress(index);
        bool stays = !is_setting_up(fact);
        const std::optional<Target> target = stays || order.hold() ? std::nullopt : target_of(plant, order, fact);
        if (target && option_on(target->step(), fact.machine()) != nullptr) {
            stays = true;
            if (has_free_lots(target->routing)) {
                fact.set_quantity(std::min(quantity_of(fact), unstarted_at(*target) - claimed[fact.step()]));
                claimed[fact.step()] += fact.quantity();
                stays = fact.quantity() > 0;
            }
        }
        if (stays) {
            ++index;
        } else {
            order.mutable_progress()->DeleteSubrange(index, 1);
        }
    }
}

void note_set_up_for(v1::Scenario& state, const Target& target) {
    const v1::Progress& fact = *target.fact();
    for (const std::string& id : machines_held(target.step(), fact.machine())) {
        v1::Machine* machine = find_by_id(*state.mutable_plant()->mutable_machines(), id);
        if (machine == nullptr || !is_latest_on(state, id, fact)) continue;
        v1::SetupState& tooling = *machine->mutable_set_up_for();
        tooling.set_family(family_of(*target.order, *target.routing.route, target.step()));
        tooling.set_product(target.order->product());
        tooling.set_step(target.step().id());
    }
}

}  // namespace takt::folding
