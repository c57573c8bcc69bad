#include "core/check/plant_index.h"

#include <algorithm>
#include <bit>

#include "core/model/defaults.h"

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
    if (from == to) return {};
    if (const auto* to_any = slots_[slot_of(from, kAny)]) return {&to_any->time(), to_any->cost()};
    if (from.empty()) return {};
    if (const auto* from_any = slots_[slot_of(kAny, to)]) return {&from_any->time(), from_any->cost()};
    return {&table_->default_(), 0};
}

RouteEntry::RouteEntry(Routing routing) : routing_(routing), before_(*routing.steps) {
    positions_.reserve(steps().size());
    for (int position = 0; position < steps().size(); ++position) positions_.emplace(steps()[position].id(), position);
}

PlantIndex::PlantIndex(const v1::Scenario& scenario, std::span<const v1::Route* const> routes) {
    const v1::Plant& plant = scenario.plant();
    const Zone zone = zone_of(plant);
    for (const v1::Calendar& calendar : plant.calendars()) calendars_.try_emplace(calendar.id(), calendar, zone);
    for (const v1::Changeover& table : plant.changeovers()) changeovers_.try_emplace(table.id(), table);
    for (const v1::Machine& machine : plant.machines()) {
        machines_.emplace(machine.id(), MachineEntry{.machine = &machine,
                                                     .position = machines_.size(),
                                                     .hours = find_in(calendars_, machine.calendar()),
                                                     .changeover = find_in(changeovers_, machine.changeover())});
    }
    for (const v1::Downtime& downtime : scenario.downtimes()) {
        if (MachineEntry* entry = find_in(machines_, downtime.machine())) {
            entry->down.push_back({to_time(downtime.start()), to_time(downtime.end())});
        }
    }
    for (const v1::Machine& machine : plant.machines()) {
        Spans& down = machines_.at(machine.id()).down;
        down = merged(std::move(down));
    }
    for (const v1::Resource& resource : plant.resources()) {
        OpenHours* hours = find_in(calendars_, resource.calendar());
        resources_.emplace(resource.id(), ResourceEntry{&resource, resources_.size(), hours});
        any_resource_calendar_ |= hours != nullptr;
    }
    routes_.reserve(routes.size());
    for (const v1::Route* route : routes) routes_[route->product()].emplace_back(Routing{route, &route->steps()});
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

const Spans& PlantIndex::working_time(const MachineEntry* machine, const v1::Step& step, v1::Use::Phase phase,
                                      Span span) {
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
    if (!any_resource_calendar_) return open_;
    for (const v1::Use& use : step.uses()) {
        if (phase_of(use) != phase && phase_of(use) != v1::Use::BOTH) continue;
        if (const ResourceEntry* used = resource(use.resource())) keep_open(used->hours);
    }
    return open_;
}

}  // namespace takt::checking
