#include "core/state/equipment.h"

namespace takt::folding {
namespace {

/// The lots of one load count as one visit.
bool is_last_visit(const IndexedState& state, const std::string& machine, const v1::Progress& fact) {
    const auto& visits = state.work_on(machine).visits;
    return visits.empty() || visits.rbegin()->first <= recency_of(fact) ||
           (fact.load() != 0 && visits.rbegin()->second.second->load() == fact.load());
}

Time began_at(const v1::Progress& fact) { return to_time(fact.has_start() ? fact.start() : fact.end()); }

void note_set_up_for(IndexedState& state, const Target& target) {
    const v1::Progress& fact = *target.fact();
    v1::SetupState tooling;
    tooling.set_family(family_of(target.order(), *target.routing.route, target.step()));
    tooling.set_product(target.order().product());
    tooling.set_step(target.step().id());
    for (const auto* attributes :
         {&target.routing.route->attributes(), &target.order().attributes(), &target.step().attributes()}) {
        for (const auto& [name, value] : *attributes) (*tooling.mutable_attributes())[name] = value;
    }
    for (const std::string& id : machines_held(target.step(), fact)) {
        const v1::Machine* machine = state.machine(id);
        if (machine != nullptr && is_last_visit(state, id, fact))
            *state.change(*machine).mutable_set_up_for() = tooling;
    }
}

void note_soiling(IndexedState& state, const v1::Progress& fact, bool cleaned) {
    const v1::Machine* machine = state.machine(fact.machine());
    if (machine == nullptr || !machine->has_cleaning()) return;
    const Time start = began_at(fact);
    const Time since = to_time(machine->soiled_since());
    const bool is_first_work = !machine->has_soiled_since() || (cleaned && start > since) ||
                               (start < since && is_last_visit(state, fact.machine(), fact));
    if (is_first_work) *state.change(*machine).mutable_soiled_since() = to_timestamp(start);
}

bool has_worked_since(const IndexedState& state, const v1::Resource& mould, Time time) {
    const auto& visits = state.work_on(mould.mounted_on()).visits;
    for (auto visit = visits.rbegin(); visit != visits.rend() && visit->first.first > time; ++visit) {
        const auto [order, fact] = visit->second;
        const std::optional<Target> target = target_of(state.plant_ids(), *order, *fact);
        if (!target || began_at(*fact) <= time) continue;
        const std::vector<const v1::Use*> uses = uses_of(target->step(), option_in(target->step(), *fact));
        if (std::ranges::count(uses, mould.id(), &v1::Use::resource) > 0) return true;
    }
    return false;
}

void note_mounting(IndexedState& state, const Target& target) {
    const v1::Progress& fact = *target.fact();
    if (state.machine(fact.machine()) == nullptr) return;
    for (const v1::Use* use : uses_of(target.step(), option_in(target.step(), fact))) {
        const v1::Resource* mould = state.resource(use->resource());
        if (mould == nullptr || !mould->mounted()) continue;
        // Taking an earlier start back must leave it here.
        state.effects().note_mould(*mould);
        if (mould->mounted_on() == fact.machine()) continue;
        if (mould->mounted_on().empty() || !has_worked_since(state, *mould, began_at(fact))) {
            state.change(*mould).set_mounted_on(fact.machine());
        }
    }
}

}  // namespace

void note_start_on_equipment(IndexedState& state, const Target& target, bool cleaned) {
    const v1::Progress& fact = *target.fact();
    note_soiling(state, fact, cleaned);
    if (fact.load() != 0) {
        const v1::Machine* machine = state.machine(fact.machine());
        if (machine != nullptr && fact.load() > machine->last_load()) state.change(*machine).set_last_load(fact.load());
        // The lot that went in first stands for the load.
        if (state.work_on(fact.machine()).lots_in(fact.load()).size() > 1) return;
    }
    note_set_up_for(state, target);
    note_mounting(state, target);
}

void note_end_on_equipment(IndexedState& state, const Target& target, bool cleaned) {
    note_soiling(state, *target.fact(), cleaned);
    if (target.fact()->load() == 0) note_set_up_for(state, target);
}

void note_set_up(IndexedState& state, const v1::SetUp& set_up, Time time) {
    const v1::Machine& machine = *state.machine(set_up.machine());
    Time next_work = kNever;
    const auto& visits = state.work_on(machine.id()).visits;
    for (auto visit = visits.rbegin(); visit != visits.rend() && visit->first.first > time; ++visit)
        next_work = std::min(next_work, std::max(time, began_at(*visit->second.second)));
    const bool has_begun_since = !visits.empty() && began_at(*visits.rbegin()->second.second) > time;
    if (set_up.has_set_up_for() && !has_begun_since) *state.change(machine).mutable_set_up_for() = set_up.set_up_for();
    if (!set_up.cleaned() || !machine.has_soiled_since() || time < to_time(machine.soiled_since())) return;
    if (next_work == kNever) {
        state.change(machine).clear_soiled_since();
    } else {
        *state.change(machine).mutable_soiled_since() = to_timestamp(next_work);
    }
}

void keep_equipment_states(IndexedState& state, const v1::Plant& old_plant) {
    for (const v1::Machine& old : old_plant.machines()) {
        if (state.machine(old.id()) == nullptr) continue;
        v1::Machine& machine = state.change(*state.machine(old.id()));
        if (old.has_set_up_for()) *machine.mutable_set_up_for() = old.set_up_for();
        if (old.has_soiled_since() && machine.has_cleaning()) *machine.mutable_soiled_since() = old.soiled_since();
        if (machine.has_load()) machine.set_last_load(std::max(old.last_load(), machine.last_load()));
    }
    for (const v1::Resource& old : old_plant.resources()) {
        const v1::Resource* mould = state.resource(old.id());
        if (mould != nullptr && mould->mounted() && state.machine(old.mounted_on()) != nullptr) {
            state.change(*mould).set_mounted_on(old.mounted_on());
        }
    }
}

}  // namespace takt::folding
