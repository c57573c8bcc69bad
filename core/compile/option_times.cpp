#include "core/compile/option_times.h"

#include <set>

namespace takt {

OptionTimes::OptionTimes(CalendarCache& calendars, Problem& problem)
    : calendars_(calendars), problem_(problem), downtimes_(read_downtimes()), absences_(problem.resources.size()) {
    for (const v1::Downtime& downtime : problem.scenario->downtimes()) {
        const ResourceIndex resource = problem.resource_names.find(downtime.resource());
        if (resource && !downtime.has_amount())
            absences_[resource].push_back({to_time(downtime.start()), to_time(downtime.end())});
    }
    for (const MachineIndex machine : problem.machines.indices()) problem.machines[machine].open = known({machine});
    for (const ResourceIndex index : problem.resources.indices()) {
        Resource& resource = problem.resources[index];
        resource.has_hours = !resource.source->calendar().empty() || !absences_[index].empty();
        resource.on_shift = known({.resources = {index}});
    }
}

Table<MachineIndex, Intervals> OptionTimes::read_downtimes() const {
    Table<MachineIndex, Intervals> downtimes(problem_.machines.size());
    for (const v1::Downtime& downtime : problem_.scenario->downtimes()) {
        const MachineIndex machine = problem_.machine_names.find(downtime.machine());
        if (machine) downtimes[machine].push_back({to_time(downtime.start()), to_time(downtime.end())});
    }
    for (Intervals& stops : downtimes) stops = merged(std::move(stops));
    return downtimes;
}

void OptionTimes::add(const v1::Use& use, v1::Use::Phase phase, Key& key) const {
    const bool lasts = phase_of(use) == v1::Use::BOTH || (phase_of(use) == phase && !use.has_duration());
    if (!lasts) return;
    if (!use.skill().empty()) key.skills.push_back(use.skill());
    const ResourceIndex resource = problem_.resource_names.find(use.resource());
    if (resource && problem_.resources[resource].has_hours) key.resources.push_back(resource);
}

const WorkingTime* OptionTimes::of(MachineIndex machine, const v1::Step& step, const v1::Option& option,
                                   v1::Use::Phase phase) {
    Key key{machine, option.calendar()};
    for (const v1::Use& use : step.uses()) add(use, phase, key);
    for (const v1::Use& use : option.uses()) add(use, phase, key);
    return machine && key.resources.empty() && key.skills.empty() ? problem_.machines[machine].open
                                                                  : known(std::move(key));
}

void OptionTimes::set(Auxiliary& auxiliary, const v1::Step& step) {
    Key key{auxiliary.machine};
    for (v1::Use use : step.uses()) {
        const std::size_t resources = key.resources.size();
        const bool is_stretch = use.has_duration() && phase_of(use) == v1::Use::SETUP;
        use.clear_duration();
        add(use, v1::Use::SETUP, key);
        auxiliary.is_attended |= !key.skills.empty() || (is_stretch && key.resources.size() > resources);
    }
    auxiliary.setup_time = known(std::move(key));
}

const WorkingTime* OptionTimes::known(Key key) {
    const auto [entry, is_new] = times_.try_emplace(std::move(key));
    if (is_new) entry->second = write_out(entry->first);
    return entry->second;
}

const WorkingTime* OptionTimes::write_out(const Key& key) {
    std::vector<std::string> calendars{key.calendar};
    Intervals closed;
    const auto close = [&](const Intervals& periods) { closed.insert(closed.end(), periods.begin(), periods.end()); };
    if (key.machine) {
        calendars.push_back(problem_.machines[key.machine].source->calendar());
        close(downtimes_[key.machine]);
    }
    for (const ResourceIndex resource : key.resources) {
        calendars.push_back(problem_.resources[resource].source->calendar());
        close(absences_[resource]);
    }
    for (const std::string& skill : key.skills) close(without(skill));
    std::erase(calendars, "");
    auto time = calendars_.working_time(std::move(calendars), merged(std::move(closed)));
    return problem_.storage.working_times.emplace_back(std::move(time)).get();
}

const Intervals& OptionTimes::without(const std::string& skill) {
    const auto [entry, is_new] = gaps_.try_emplace(skill);
    if (!is_new) return entry->second;
    Intervals covered;
    std::set<const WorkingTime*> counted;
    for (const Resource& resource : problem_.resources) {
        if (std::ranges::count(resource.source->skills(), skill) == 0 || !counted.insert(resource.on_shift).second)
            continue;
        std::ranges::copy(resource.on_shift->within({kLongAgo, kNever}), std::back_inserter(covered));
    }
    return entry->second = difference({{kLongAgo, kNever}}, merged(std::move(covered)));
}

OptionTimes::Renewals OptionTimes::follow_downtimes() {
    const Table<MachineIndex, Intervals> before = std::exchange(downtimes_, read_downtimes());
    if (before == downtimes_) return {};
    Renewals renewals(problem_.machines.size());
    for (auto& [key, time] : times_) {
        if (!key.machine || before[key.machine] == downtimes_[key.machine]) continue;
        time = renewals[key.machine].emplace_back(time, write_out(key)).second;
    }
    return renewals;
}

}  // namespace takt
