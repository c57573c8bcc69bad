// The part of undo.h that reverses effects.
#include <map>
#include <ranges>

#include "core/state/handlers.h"
#include "core/state/pauses.h"
#include "core/state/setups.h"
#include "core/state/stock.h"
#include "proto/values/text.h"

namespace takt::folding {
namespace {

template <typename Element>
void insert_at(google::protobuf::RepeatedPtrField<Element>& list, std::uint32_t position, const Element& element) {
    *list.Add() = element;
    if (std::cmp_less(position, list.size()))
        std::rotate(list.pointer_begin() + position, list.pointer_end() - 1, list.pointer_end());
}

template <typename Element>
auto find_operation_in(google::protobuf::RepeatedPtrField<Element>& list, const Element& named) {
    return std::ranges::find_if(list, [&](const Element& other) {
        return lot_of(other) == lot_of(named) && part_of(other) == part_of(named) && other.step() == named.step();
    });
}

void restore_in_order(const v1::Effect& effect, v1::Order& order) {
    if (effect.has_route()) order.set_route(effect.route());
    if (effect.has_pin() && find_operation_in(*order.mutable_pins(), effect.pin()) == order.mutable_pins()->end())
        insert_at(*order.mutable_pins(), effect.position(), effect.pin());
    if (!effect.has_entry()) return;
    auto& entries = *order.mutable_progress();
    const auto known = find_operation_in(entries, effect.entry().before());
    if (effect.entry().is_new()) {
        if (known != entries.end()) entries.erase(known);
    } else if (known != entries.end()) {
        *known = effect.entry().before();
    } else {
        insert_at(entries, effect.position(), effect.entry().before());
    }
}

void restore_status(IndexedState& state, const v1::Effect::Status& status) {
    const std::string& machine = status.before().machine();
    auto& states = state.machine_states();
    if (const auto known = std::ranges::find(states, machine, &v1::MachineState::machine); known != states.end()) {
        *known = status.before();
        if (known->state() == v1::MachineState::UNSPECIFIED) states.erase(known);
    }
    auto& downtimes = state.downtimes();
    if (status.breakdowns().empty())
        erase_where(downtimes, [&](const v1::Downtime& made) { return made.breakdown() && made.machine() == machine; });
    for (const v1::Downtime& breakdown : status.breakdowns()) {
        const auto known = std::ranges::find_if(downtimes, [&](const v1::Downtime& other) {
            return other.machine() == machine && other.id() == breakdown.id() &&
                   to_time(other.start()) == to_time(breakdown.start());
        });
        *(known != downtimes.end() ? &*known : downtimes.Add()) = breakdown;
    }
}

void restore_downtime(IndexedState& state, const v1::Effect& effect) {
    const v1::Downtime& downtime = effect.downtime();
    const bool has_owner =
        state.machine(downtime.machine()) != nullptr || state.resource(downtime.resource()) != nullptr;
    if (has_owner && (downtime.id().empty() || find_by_id(state.downtimes(), downtime.id()) == nullptr))
        insert_at(state.downtimes(), effect.position(), downtime);
}

/// Skips what the plant has lost since.
void restore_in_plant(IndexedState& state, const v1::Effect& effect) {
    if (effect.has_downtime()) restore_downtime(state, effect);
    if (const v1::Material* material = effect.has_stock() ? state.material(effect.stock().material()) : nullptr) {
        const v1::Effect::Stock& stock = effect.stock();
        if (material->stock() == stock.after()) {
            state.set_stock(stock.material(), stock.before());
        } else {
            add_to_stock(state, stock.material(), stock.before() - stock.after());
        }
    }
    if (const v1::Resource* mould = effect.has_mould() ? state.resource(effect.mould().id()) : nullptr) {
        const std::string& place = effect.mould().mounted_on();
        if (mould->mounted()) state.change(*mould).set_mounted_on(state.machine(place) != nullptr ? place : "");
    }
    const v1::Machine* machine = state.machine(equipment_of(effect));
    if (machine != nullptr && effect.has_status()) restore_status(state, effect.status());
    if (machine == nullptr || !effect.has_machine()) return;
    v1::Machine& restored = state.change(*machine);
    copy_kept_fields(effect.machine(), restored);
    if (!restored.has_cleaning()) restored.clear_soiled_since();
    if (!restored.has_load()) restored.clear_last_load();
}

/// What has happened since may leave no room for a setup that comes back, or for one beside work that does.
void fit_in(IndexedState& state, const IndexedOrder& order) {
    drop_stray_pins(state, order);
    review_pauses(state, order);
    review_setups(state, order);
    const auto machines_of = [&](const v1::Progress& fact) {
        const std::optional<Target> target = target_of(state.plant_ids(), order, fact);
        return target ? machines_held(target->step(), fact) : std::vector<std::string>();
    };
    for (const v1::Progress* running : order.running()) drop_setups_on(state, machines_of(*running));
    for (const v1::Progress* setup : order.setups()) {
        const auto is_taken = [&](const std::string& machine) {
            return state.work_on(machine).running > 0 || state.work_on(machine).setups.size() > 1;
        };
        if (std::ranges::any_of(machines_of(*setup), is_taken)) drop_setup(state, order, *setup);
    }
}

}  // namespace

Result<> fold_undo(IndexedState& state, const v1::Event& undo) {
    const std::string event =
        fmt::format("undo.event: {} cannot be taken back: a change since", quote(undo.undo().event()));
    std::map<std::string, v1::Order> orders;
    for (const v1::Effect& effect : std::views::reverse(undo.effects())) {
        if (effect.order().empty()) continue;
        const IndexedOrder* known = state.order(effect.order());
        if (known == nullptr)
            return fail("{} has removed order {}; expected an order in the book", event, quote(effect.order()));
        restore_in_order(effect, orders.try_emplace(effect.order(), known->order()).first->second);
    }
    for (auto& [id, order] : orders) {
        const IndexedOrder trial(order);
        if (auto kept = require_running_work_kept(event, state.plant_ids(), trial, state.plant_ids(), trial); !kept)
            return kept;
    }
    for (const v1::Effect& effect : std::views::reverse(undo.effects())) {
        if (effect.order().empty() && !effect.has_superseded_by()) restore_in_plant(state, effect);
    }
    for (auto& [id, order] : orders) state.put(std::move(order));
    if (!undo.reconcile()) return {};
    for (const auto& [id, moved] : orders) fit_in(state, *state.order(id));
    return {};
}

}  // namespace takt::folding
