#include "core/state/effect_log.h"

#include <algorithm>

#include "core/model/defaults.h"

namespace takt {
namespace {

template <typename Element>
std::uint32_t place_of(const google::protobuf::RepeatedPtrField<Element>& list, const Element& element) {
    return std::find(list.pointer_begin(), list.pointer_end(), &element) - list.pointer_begin();
}

v1::Effect& add_effect(Effects& effects, const v1::Order& order) {
    v1::Effect& effect = *effects.Add();
    effect.set_order(order.id());
    return effect;
}

bool lacks(const Effects* effects, v1::Effect::ThingCase kind, const std::string& id) {
    return effects != nullptr && std::ranges::none_of(*effects, [&](const v1::Effect& effect) {
               return effect.thing_case() == kind && equipment_of(effect) == id;
           });
}

}  // namespace

void EffectLog::note_entry(const v1::Order& order, const v1::Progress* before, const v1::Progress& after) {
    if (entries_ == nullptr) return;
    v1::Effect::Entry& entry = *add_effect(*entries_, order).mutable_entry();
    entry.set_is_new(before == nullptr);
    if (before != nullptr) {
        *entry.mutable_before() = *before;
        return;
    }
    entry.mutable_before()->set_step(after.step());
    entry.mutable_before()->set_lot(lot_of(after));
    entry.mutable_before()->set_part(part_of(after));
}

void EffectLog::note_removal(const v1::Order& order, const v1::Progress& fact) {
    if (entries_ == nullptr) return;
    note_entry(order, &fact, fact);
    entries_->rbegin()->set_position(place_of(order.progress(), fact));
}

void EffectLog::note_removal(const v1::Order& order, const v1::Pin& pin) {
    if (all_ == nullptr) return;
    v1::Effect& effect = add_effect(*all_, order);
    *effect.mutable_pin() = pin;
    effect.set_position(place_of(order.pins(), pin));
}

void EffectLog::note_removal(const v1::Downtime& downtime, int position) {
    if (all_ == nullptr) return;
    v1::Effect& effect = *all_->Add();
    *effect.mutable_downtime() = downtime;
    effect.set_position(position);
}

void EffectLog::note_route(const v1::Order& order) {
    if (all_ != nullptr) add_effect(*all_, order).set_route(order.route());
}

void EffectLog::note_stock(const v1::Material& material, double after) {
    if (all_ == nullptr) return;
    v1::Effect::Stock& stock = *all_->Add()->mutable_stock();
    stock.set_material(material.id());
    stock.set_before(material.stock());
    stock.set_after(after);
}

void EffectLog::note_machine(const v1::Machine& machine) {
    if (!lacks(all_, v1::Effect::kMachine, machine.id())) return;
    v1::Machine& before = *all_->Add()->mutable_machine();
    before.set_id(machine.id());
    copy_kept_fields(machine, before);
}

void EffectLog::note_mould(const v1::Resource& mould) {
    if (!lacks(all_, v1::Effect::kMould, mould.id())) return;
    v1::Resource& before = *all_->Add()->mutable_mould();
    before.set_id(mould.id());
    before.set_mounted_on(mould.mounted_on());
}

void EffectLog::note_status(const v1::Scenario& state, const std::string& machine) {
    if (!lacks(all_, v1::Effect::kStatus, machine)) return;
    v1::Effect::Status& status = *all_->Add()->mutable_status();
    const auto known = std::ranges::find(state.machine_states(), machine, &v1::MachineState::machine);
    if (known != state.machine_states().end()) *status.mutable_before() = *known;
    status.mutable_before()->set_machine(machine);
    for (const v1::Downtime& downtime : state.downtimes()) {
        if (downtime.breakdown() && downtime.machine() == machine) *status.add_breakdowns() = downtime;
    }
}

const std::string& equipment_of(const v1::Effect& effect) {
    if (effect.has_status()) return effect.status().before().machine();
    return effect.has_mould() ? effect.mould().id() : effect.machine().id();
}

void copy_kept_fields(const v1::Machine& from, v1::Machine& to) {
    to.clear_set_up_for();
    to.clear_soiled_since();
    if (from.has_set_up_for()) *to.mutable_set_up_for() = from.set_up_for();
    if (from.has_soiled_since()) *to.mutable_soiled_since() = from.soiled_since();
    to.set_last_load(from.last_load());
}

}  // namespace takt
