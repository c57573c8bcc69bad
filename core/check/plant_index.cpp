#include "core/check/plant_index.h"

#include <algorithm>
#include <bit>

namespace takt::checking {

ChangeoverIndex::ChangeoverIndex(const v1::Changeover& table)
    : table_(&table), slots_(std::bit_ceil(std::size_t{4} * table.entries_size() + 1)) {
    for (const v1::Changeover::Entry& entry : table.entries()) slots_[slot_of(entry.from(), entry.to())] = &entry;
}

std::size_t ChangeoverIndex::slot_of(const Id& from, const Id& to) const {
    for (std::size_t slot = Id::Hash()({from, to});; ++slot) {
        slot &= slots_.size() - 1;
        if (slots_[slot] == nullptr || (to == slots_[slot]->to() && from == slots_[slot]->from())) return slot;
    }
}

ChangeoverIndex::Price ChangeoverIndex::between(std::string_view from, std::string_view to) const {
    constexpr std::string_view kAny = "*";
    if (const auto* exact = slots_[slot_of(from, to)]) return {&exact->time(), exact->cost()};
    if (from == to || to.empty()) return {};
    if (const auto* to_any = slots_[slot_of(from, kAny)]) return {&to_any->time(), to_any->cost()};
    if (from.empty()) return {};
    if (const auto* from_any = slots_[slot_of(kAny, to)]) return {&from_any->time(), from_any->cost()};
    return {&table_->default_(), 0};
}

RouteEntry::RouteEntry(Routing routing) : routing_(routing), before_(*routing.steps) {
    positions_.reserve(steps().size());
    for (int position = 0; position < steps().size(); ++position) {
        const v1::Step& step = steps()[position];
        positions_.emplace(step.id(), position);
        has_own_quantities_ = has_own_quantities_ || step.has_yield() || step.has_split();
    }
}

void append_on_shift(const ResourceEntry& resource, Span span, Spans& open) {
    if (span.start >= span.end) return;
    if (resource.hours == nullptr) return append_outside(span, resource.away, open);
    if (resource.away.empty()) return resource.hours->append_within(span, open);
    Spans present;
    append_outside(span, resource.away, present);
    for (const Span piece : present) resource.hours->append_within(piece, open);
}

PlantIndex::PlantIndex(const v1::Scenario& scenario, std::span<const v1::Route* const> routes) {
    const v1::Plant& plant = scenario.plant();
    const Zone zone = zone_of(plant);
    for (const v1::Calendar& calendar : plant.calendars()) calendars_.try_emplace(calendar.id(), calendar, plant, zone);
    for (const v1::Changeover& table : plant.changeovers()) changeovers_.try_emplace(table.id(), table);
    add_machines(scenario);
    add_resources(scenario);
    routes_.reserve(routes.size());
    for (const v1::Route* route : routes) routes_[route->product()].emplace_back(Routing{route, &route->steps()});
}

void PlantIndex::add_machines(const v1::Scenario& scenario) {
    for (const v1::Machine& machine : scenario.plant().machines()) {
        MachineEntry entry{
            .machine = &machine, .position = machines_.size(), .hours = find_in(calendars_, machine.calendar())};
        if (const auto* table = find_in(changeovers_, machine.changeover())) entry.changeovers.push_back(table);
        for (const std::string& id : machine.changeovers()) {
            if (const auto* table = find_in(changeovers_, id)) entry.changeovers.push_back(table);
        }
        machines_.emplace(machine.id(), std::move(entry));
    }
    for (const v1::Downtime& downtime : scenario.downtimes()) {
        if (MachineEntry* entry = find_in(machines_, downtime.machine()))
            entry->down.push_back({to_time(downtime.start()), to_time(downtime.end())});
    }
    for (const v1::Machine& machine : scenario.plant().machines()) {
        Spans& down = machines_.at(machine.id()).down;
        down = merged(std::move(down));
    }
}

void PlantIndex::add_resources(const v1::Scenario& scenario) {
    for (const v1::Resource& resource : scenario.plant().resources()) {
        resources_.emplace(resource.id(), ResourceEntry{.resource = &resource,
                                                        .position = resources_.size(),
                                                        .hours = find_in(calendars_, resource.calendar())});
    }
    for (const v1::Downtime& absence : scenario.downtimes()) {
        ResourceEntry* entry = absence.has_amount() ? nullptr : find_in(resources_, absence.resource());
        if (entry != nullptr) entry->away.push_back({to_time(absence.start()), to_time(absence.end())});
    }
    for (const v1::Resource& resource : scenario.plant().resources()) {
        ResourceEntry& entry = resources_.at(resource.id());
        entry.away = merged(std::move(entry.away));
        has_resource_hours_ = has_resource_hours_ || !entry.is_always_there();
        for (const std::string& skill : resource.skills()) skills_[skill].push_back(&entry);
    }
}

std::span<const ResourceEntry* const> PlantIndex::with_skill(const Id& skill) const {
    const auto* resources = find_in(skills_, skill);
    if (resources == nullptr) return {};
    return *resources;
}

std::span<const RouteEntry> PlantIndex::routes_of(const v1::Order& order) {
    if (!order.steps().empty()) {
        return {&own_routes_.emplace_back(Routing{&v1::Route::default_instance(), &order.steps()}), 1};
    }
    const std::vector<RouteEntry>* routes = find_in(routes_, order.product());
    if (routes == nullptr) return {};
    if (order.route().empty()) return *routes;
    for (const RouteEntry& entry : *routes) {
        if (entry.route().id() == order.route()) return {&entry, 1};
    }
    return {};
}

void PlantIndex::keep_open(OpenHours* hours) {
    if (hours == nullptr) return;
    narrowed_.clear();
    for (const Span span : open_) hours->append_within(span, narrowed_);
    open_.swap(narrowed_);
}

void PlantIndex::keep_served(const google::protobuf::RepeatedPtrField<v1::Use>& uses, v1::Use::Phase phase) {
    for (const v1::Use& use : uses) {
        if (!is_held_in(use, phase) || !is_for_whole_phase(use)) continue;
        const ResourceEntry* used = resource(use.resource());
        if (used == nullptr || used->is_always_there()) continue;
        narrowed_.clear();
        for (const Span span : open_) append_on_shift(*used, span, narrowed_);
        open_.swap(narrowed_);
    }
}

const Spans& PlantIndex::working_time(const MachineEntry* machine, const v1::Step& step, const v1::Option& option,
                                      v1::Use::Phase phase, Span span) {
    open_.clear();
    if (span.start >= span.end) return open_;
    if (machine == nullptr || (machine->down.empty() && machine->hours == nullptr)) {
        open_.push_back(span);
    } else if (machine->down.empty()) {
        machine->hours->append_within(span, open_);
    } else {
        append_outside(span, machine->down, open_);
        keep_open(machine->hours);
    }
    if (machine == nullptr && !option.calendar().empty()) keep_open(find_in(calendars_, option.calendar()));
    if (!has_resource_hours_) return open_;
    keep_served(step.uses(), phase);
    keep_served(option.uses(), phase);
    return open_;
}

}  // namespace takt::checking
