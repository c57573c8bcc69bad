// The part of setups.h that finds the setups which stand in the way of their own parts.
#include <map>
#include <set>

#include "core/state/lots.h"
#include "core/state/setups.h"

namespace takt::folding {
namespace {

bool is_to_begin(const Target& target) { return !is_step_reported(target); }

/// The earlier steps that have yet to begin what the operation, of this size, needs.
std::vector<Target> steps_awaited_by(const Target& target, double quantity) {
    // A run of free lots has to go on up to the route's minimum, if need be with the lots of other orders.
    const double needed = std::max(quantity, target.routing.route->min_lot());
    std::vector<Target> awaited;
    for (const int position : ancestors_of(*target.routing.steps, target.position)) {
        const Target earlier = target.at(position, target.lot);
        if (has_free_lots(target.routing) ? begun_at(earlier) - begun_at(target) < needed : is_to_begin(earlier)) {
            awaited.push_back(earlier);
        }
    }
    return awaited;
}

/// Follows all that one setup waits for: its earlier steps, the orders that its order comes after, the making of its
/// materials, and the lots that block the machines of any of these. None of it may need the setup's own machines.
/// In doubt the answer is no, which costs no more than the time already spent on the setup.
class SetupNeeds {
public:
    SetupNeeds(const IndexedState& state, std::vector<std::string> held) : state_(state), held_(std::move(held)) {}

    bool can_begin(const Target& target, const v1::Progress& setup) {
        if (!is_first_look(&setup)) return false;
        const auto can_run = [&](const Target& earlier) { return this->can_run(earlier); };
        const bool can = can_get_materials(target.step(), quantity_in(target)) &&
                         std::ranges::all_of(steps_awaited_by(target, setup.quantity()), can_run) &&
                         can_end_orders_before(target.order());
        seen_.erase(&setup);
        return can;
    }

private:
    /// Bounds the time of a review, which follows every event.
    static constexpr int kMostLooks = 256;

    /// False for what is already being looked into, since it then waits for itself.
    bool is_first_look(const void* subject) { return ++looks_ <= kMostLooks && seen_.insert(subject).second; }

    static double quantity_in(const Target& target) {
        return has_free_lots(target.routing) ? quantity_of(target.order()) : input_of(target);
    }

    bool can_run(const Target& target) {
        return can_find_machine(target.step(), target.pin()) && can_get_materials(target.step(), quantity_in(target));
    }

    bool can_find_machine(const v1::Step& step, const v1::Pin* pin) {
        return std::ranges::any_of(step.options(), [&](const v1::Option& option) {
            return (pin == nullptr || pin->machine() == option.machine()) &&
                   std::ranges::all_of(machines_held(option), [&](const std::string& id) { return comes_free(id); });
        });
    }

    bool comes_free(const std::string& machine) {
        if (std::ranges::count(held_, machine) > 0) return false;
        const IndexedState::MachineWork& work = state_.work_on(machine);
        if (const auto known = comes_free_.find(machine); known != comes_free_.end()) return known->second;
        // A lot may go on to the machine that it is in.
        comes_free_[machine] = work.setups.empty();
        bool frees = true;
        for (const auto& [order, fact] : work.last_in_it()) {
            const std::optional<Target> target = target_of(state_.plant_ids(), *order, *fact);
            if (!target) continue;
            frees = frees && (!is_setting_up(*fact) || can_begin(*target, *fact)) && can_leave(*target, machine) &&
                    !stays_ahead_on_line(*target, machine);
        }
        return comes_free_[machine] = frees;
    }

    /// Whether the lot has yet to use a machine of the setup, and on a line may not be overtaken on its way there.
    [[nodiscard]] bool stays_ahead_on_line(const Target& target, const std::string& machine) const {
        const auto is_still_needed = [&](const std::string& held) {
            for (int position = 0; position < target.routing.steps->size(); ++position) {
                const Target open = target.at(position, target.lot);
                if (is_to_begin(open) && option_on(open.step(), held) != nullptr) return true;
            }
            return false;
        };
        return std::ranges::any_of(state_.scenario().plant().lines(), [&](const v1::Line& line) {
            const auto is_on_line = [&](const std::string& id) { return std::ranges::count(line.machines(), id) > 0; };
            return is_on_line(machine) && std::ranges::any_of(held_, [&](const std::string& held) {
                       return is_on_line(held) && is_still_needed(held);
                   });
        });
    }

    bool can_leave(const Target& target, const std::string& machine) {
        const v1::Machine* holder = state_.machine(machine);
        const bool may_block = holder != nullptr && holder->has_buffer();
        if (to_seconds(target.step().transfer()) == 0 && !target.step().feeds_next() && !may_block) return true;
        const Steps& steps = *target.routing.steps;
        const Predecessors before(steps);
        bool is_awaited = false;
        for (int position = 0; position < steps.size(); ++position) {
            if (std::ranges::count(before[position], target.position) == 0) continue;
            const Target next = target.at(position, target.lot);
            is_awaited = is_awaited || (next.step().has_split() ? unstarted_at(next) > 0 : !next.has_begun()) ||
                         (target.step().feeds_next() && next.is_paused());
        }
        if (!is_awaited || has_free_lots(target.routing)) return true;
        for (int position = 0; position < steps.size(); ++position) {
            const Target open = target.at(position, target.lot);
            if (is_to_begin(open) && !can_run(open)) return false;
            // The lot may be waiting for the very setup that is under review.
            for (const v1::Progress* fact : open.parts()) {
                if (is_setting_up(*fact) && !can_begin(open.in_part(part_of(*fact)), *fact)) return false;
            }
        }
        return can_end_orders_before(target.order());
    }

    bool can_end_orders_before(const v1::Order& order) {
        return std::ranges::all_of(order.after(), [&](const std::string& id) {
            const IndexedOrder* earlier = state_.order(id);
            return earlier == nullptr || can_end(*earlier);
        });
    }

    bool can_end(const IndexedOrder& owner) {
        const v1::Order& order = owner.order();
        if (is_finished_in(state_.plant_ids(), owner)) return true;
        if (!is_first_look(&owner)) return false;
        bool can = std::ranges::all_of(order.pins(), [&](const v1::Pin& pin) { return comes_free(pin.machine()); });
        for (const Routing routing : state_.plant_ids().routings_of(order)) {
            for (int position = 0; can && position < routing.steps->size(); ++position) {
                const Target first{&owner, routing, position,
                                   owner.first_lot_not_begun((*routing.steps)[position].id())};
                const bool is_open = has_free_lots(routing) ? unstarted_at(first) > 0
                                                            : first.step().has_split() || owner.paused_count() > 0 ||
                                                                  has_lot(order, routing, first.lot);
                can = !is_open ||
                      (can_find_machine(first.step(), nullptr) && can_get_materials(first.step(), quantity_of(order)));
            }
        }
        can = can && can_end_orders_before(order);
        seen_.erase(&owner);
        return can;
    }

    bool can_get_materials(const v1::Step& step, double quantity) {
        return std::ranges::all_of(step.consumes(), [&](const v1::Consume& consume) {
            const v1::Material* material = state_.material(consume.material());
            if (material == nullptr || material->has_lead_time()) return true;
            double missing = consume.quantity() + consume.per_unit() * quantity - material->stock();
            for (const v1::Material::Movement& delivery : material->deliveries()) missing -= delivery.quantity();
            return missing <= 0 || can_make(*material, missing);
        });
    }

    bool can_make(const v1::Material& material, double quantity) {
        if (!is_first_look(&material)) return false;
        v1::Order any;
        any.set_product(material.id());
        bool can = true;
        const auto can_run_all = [&](const Steps& steps) {
            return std::ranges::all_of(steps, [&](const v1::Step& step) {
                return can_find_machine(step, nullptr) && can_get_materials(step, quantity);
            });
        };
        for (const Routing routing : state_.plant_ids().routings_of(any)) can = can && can_run_all(*routing.steps);
        for (const v1::Route& route : state_.scenario().plant().routes()) {
            const auto is_material = [&](const v1::Consume& made) { return made.material() == material.id(); };
            const auto yields_it = [&](const v1::Step& step) {
                return std::ranges::any_of(step.produces(), is_material);
            };
            can = can && (std::ranges::none_of(route.steps(), yields_it) || can_run_all(route.steps()));
        }
        seen_.erase(&material);
        return can;
    }

    const IndexedState& state_;
    std::vector<std::string> held_;
    std::map<std::string, bool> comes_free_;
    std::set<const void*> seen_;
    int looks_ = 0;
};

}  // namespace

void drop_stuck_setups(IndexedState& state) {
    for (const auto& [order, setup] : state.setups()) {
        const std::optional<Target> target = target_of(state.plant_ids(), *order, *setup);
        if (!target) continue;
        if (!SetupNeeds(state, machines_held(target->step(), *setup)).can_begin(*target, *setup)) {
            drop_setup(state, *order, *setup);
        }
    }
}

}  // namespace takt::folding
