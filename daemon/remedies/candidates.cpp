#include "daemon/remedies/candidates.h"

#include <set>

#include "core/state/lookup.h"
#include "core/state/work_clock.h"
#include "daemon/remedies/extra_hours.h"

namespace takt {
namespace {

/// Extra hours begin within this time.
constexpr Seconds kArrangedFor = 7 * kDay;
/// Past a shutdown, so that the night before it has an end.
constexpr Seconds kLongestShutdown = 60 * kDay;
constexpr int kDeliveriesTried = 2;

struct PlanDemand {
    /// With the empty id for the work on no machine.
    std::map<std::string, MachineDemand> machines;
    std::set<std::string> materials;
};

void add_uses(const RowSource& source, const v1::Operation& row, MachineDemand& demand) {
    // Whoever has set the machine up is free to run it.
    for (const v1::Use::Phase phase : {v1::Use::SETUP, v1::Use::RUN}) {
        std::map<double*, double> amounts;
        for (const v1::Use* use : source.uses()) {
            if (phase_of(*use) != phase && use->phase() != v1::Use::BOTH) continue;
            amounts[use->skill().empty() ? &demand.resources[use->resource()] : &demand.skills[use->skill()]] +=
                amount_of(*use);
        }
        for (const auto& [most, amount] : amounts) *most = std::max(*most, amount);
    }
    for (const v1::Assignment& turn : row.assignments())
        demand.served_by[turn.resource()] += to_time(turn.end()) - to_time(turn.start());
}

PlanDemand demand_of(const PlanRows& rows, ShopHours& hours, Time until) {
    PlanDemand demand;
    std::set<const Intervals*> seen;
    for (const v1::Operation& row : rows.schedule().operations()) {
        const std::optional<RowSource> source = hours.source_of(rows.of_order(row.order()).order, row);
        if (!source || row.auxiliary() || to_time(row.setup_start()) >= until) continue;
        MachineDemand& machine = demand.machines[row.machine()];
        machine.held += to_time(row.end()) - to_time(row.setup_start());
        if (const Intervals& open = hours.of_work(row.machine(), *source, v1::Use::RUN); seen.insert(&open).second) {
            std::ranges::copy(open, std::back_inserter(machine.hours));
            machine.hours = merged(std::move(machine.hours));
        }
        add_uses(*source, row, machine);
        for (const v1::Consume& drawn : source->step().consumes()) demand.materials.insert(drawn.material());
    }
    return demand;
}

/// The busiest first, and a group before its machines.
std::vector<Workplace> workplaces_in(const v1::Plant& plant, const PlanDemand& demand) {
    std::map<std::string, Workplace> groups;
    std::vector<Workplace> singles;
    for (const v1::Machine& machine : plant.machines()) {
        const auto used = demand.machines.find(machine.id());
        if (used == demand.machines.end()) continue;
        singles.push_back({.machines = {{machine.id(), &used->second}}});
        groups[machine.group()].group = machine.group();
        groups[machine.group()].machines[machine.id()] = &used->second;
    }
    std::vector<Workplace> places;
    for (auto& [name, group] : groups) {
        if (!name.empty() && group.machines.size() > 1) places.push_back(std::move(group));
    }
    std::ranges::move(singles, std::back_inserter(places));
    std::ranges::stable_sort(places, std::greater(), [](const Workplace& place) {
        Seconds most = 0;
        for (const auto& [id, machine] : place.machines) most = std::max(most, machine->held);
        return most;
    });
    return places;
}

void add_person(v1::Remedy remedy, v1::Resource resource, ShopHours& hours, Interval span,
                std::vector<v1::Remedy>& remedies) {
    const Intervals shifts = clipped(hours.of_calendar(resource.calendar()), span);
    if (shifts.empty()) return;
    remedy.set_kind(v1::Remedy::PERSON);
    *remedy.mutable_start() = to_timestamp(shifts.front().start);
    *remedy.mutable_end() = to_timestamp(shifts.back().end);
    *remedy.mutable_added() = to_duration(total_length(shifts));
    *remedy.add_events()->mutable_plant_changed()->add_resources() = std::move(resource);
    remedies.push_back(std::move(remedy));
}

void add_people(const v1::Plant& plant, const PlanDemand& demand, ShopHours& hours, Interval span,
                std::vector<v1::Remedy>& remedies) {
    std::set<std::string> skills;
    std::set<std::string> named;
    for (const auto& [id, machine] : demand.machines) {
        for (const auto& [skill, amount] : machine.skills) skills.insert(skill);
        for (const auto& [resource, amount] : machine.resources) named.insert(resource);
    }
    // On each of the shifts that the skill has now.
    std::set<std::pair<std::string, std::string>> tried;
    for (const v1::Resource& resource : plant.resources()) {
        for (const std::string& skill : resource.skills()) {
            if (!skills.contains(skill) || !tried.emplace(skill, resource.calendar()).second) continue;
            v1::Resource person;
            for (int number = 1; number == 1 || folding::find_by_id(plant.resources(), person.id()) != nullptr;
                 ++number)
                person.set_id(fmt::format("{}+{}", skill, number));
            person.set_calendar(resource.calendar());
            person.set_cost_per_hour(resource.cost_per_hour());
            person.add_skills(skill);
            v1::Remedy remedy;
            remedy.set_skill(skill);
            add_person(std::move(remedy), std::move(person), hours, span, remedies);
        }
        if (!named.contains(resource.id()) || resource.mounted()) continue;
        v1::Resource larger = resource;
        larger.set_capacity(capacity_of(resource) + 1);
        v1::Remedy remedy;
        remedy.set_resource(resource.id());
        add_person(std::move(remedy), std::move(larger), hours, span, remedies);
    }
}

void add_deliveries(const v1::Material& material, Interval span, std::vector<v1::Remedy>& remedies) {
    std::multimap<Time, int> coming;
    for (int index = 0; index < material.deliveries_size(); ++index) {
        const Time time = to_time(material.deliveries(index).time());
        if (time > span.start && time < span.end) coming.emplace(time, index);
    }
    int tried = 0;
    for (const auto& [time, index] : coming) {
        if (++tried > kDeliveriesTried) return;
        for (const Time earlier : std::set{std::max(span.start, time - kDay), std::max(span.start, time - 3 * kDay)}) {
            v1::Remedy& remedy = remedies.emplace_back();
            remedy.set_kind(v1::Remedy::DELIVERY);
            remedy.set_material(material.id());
            *remedy.mutable_start() = to_timestamp(earlier);
            *remedy.mutable_end() = to_timestamp(time);
            *remedy.mutable_added() = to_duration(time - earlier);
            v1::Material& changed = *remedy.add_events()->mutable_material() = material;
            *changed.mutable_deliveries(index)->mutable_time() = remedy.start();
        }
    }
}

}  // namespace

std::vector<v1::Remedy> remedies_to_try(const PlanRows& rows, const v1::Plant& standards, Time until) {
    const v1::Scenario& state = rows.scenario();
    const Time now = to_time(state.now());
    ShopHours hours(state, {now - kDay, std::max(until, now) + kLongestShutdown});
    const PlanDemand demand = demand_of(rows, hours, until);
    std::vector<v1::Remedy> remedies;
    add_people(standards, demand, hours, {now, until}, remedies);
    for (const v1::Material& material : state.materials()) {
        if (demand.materials.contains(material.id())) add_deliveries(material, {now, until}, remedies);
    }
    const auto first_of_hours = std::ssize(remedies);
    for (const Workplace& place : workplaces_in(standards, demand)) {
        std::ranges::move(extra_hours_for(place, standards, hours, {now, std::min(until, now + kArrangedFor)}),
                          std::back_inserter(remedies));
    }
    // Where time runs out, no kind has then had all of it.
    std::vector<v1::Remedy> mixed;
    for (std::ptrdiff_t other = 0, extra = first_of_hours; other < first_of_hours || extra < std::ssize(remedies);) {
        if (extra < std::ssize(remedies)) mixed.push_back(std::move(remedies[extra++]));
        if (other < first_of_hours) mixed.push_back(std::move(remedies[other++]));
    }
    return mixed;
}

}  // namespace takt
