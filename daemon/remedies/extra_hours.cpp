#include "daemon/remedies/extra_hours.h"

#include <cmath>
#include <set>

#include "core/state/lookup.h"
#include "core/state/work_clock.h"

namespace takt {
namespace {

using folding::find_by_id;

constexpr Seconds kOvertime = 2 * kHour;
constexpr Seconds kShift = 8 * kHour;
constexpr std::size_t kDaysOfExtraHours = 5;
/// A shorter gap is a break, and a longer one holds a day off.
constexpr Seconds kShortestNight = 4 * kHour;
constexpr Seconds kLongestNight = 24 * kHour;

/// The gaps that end a working day, of those that begin within the span.
Intervals nights_between(const Intervals& open, Interval span) {
    Intervals nights;
    for (std::size_t next = 1; next < open.size(); ++next) {
        const Interval gap{open[next - 1].end, open[next].start};
        if (gap.end - gap.start >= kShortestNight && gap.start >= span.start && gap.start < span.end)
            nights.push_back(gap);
    }
    return nights;
}

Intervals evenings_of(const Intervals& nights, Seconds length) {
    Intervals evenings;
    for (const Interval& night : nights) {
        if (evenings.size() < kDaysOfExtraHours)
            evenings.push_back({night.start, std::min(night.end, night.start + length)});
    }
    return evenings;
}

/// The hours of the day before it.
Intervals first_day_off(const Intervals& open, const Intervals& nights) {
    for (const Interval& night : nights) {
        if (night.end - night.start < kLongestNight) continue;
        Intervals day = clipped(open, {night.start - kDay, night.start});
        for (Interval& shift : day) shift = {shift.start + kDay, shift.end + kDay};
        return day;
    }
    return {};
}

/// How much of each resource stays for the extra hours. First come those who are there when these begin, and of them
/// those who know the machines.
std::map<std::string, double> crew_for(const Workplace& place, const v1::Plant& plant, ShopHours& hours, Time start) {
    std::map<std::string, double> crew;
    std::map<std::string, double> skills;
    std::map<std::string, Seconds> served;
    for (const auto& [machine, demand] : place.machines) {
        for (const auto& [resource, amount] : demand->resources) crew[resource] += amount;
        for (const auto& [skill, amount] : demand->skills) skills[skill] += amount;
        for (const auto& [person, time] : demand->served_by) served[person] += time;
    }
    std::vector<const v1::Resource*> people;
    for (const v1::Resource& resource : plant.resources()) people.push_back(&resource);
    std::ranges::stable_sort(people, std::greater(), [&](const v1::Resource* person) {
        return std::pair(!clipped(hours.of_resource(person->id()), {start - kHour, start}).empty(),
                         served[person->id()]);
    });
    for (auto& [skill, lacking] : skills) {
        for (const v1::Resource* person : people) {
            if (lacking <= 0 || std::ranges::count(person->skills(), skill) == 0) continue;
            const double taken = std::clamp(capacity_of(*person) - crew[person->id()], 0.0, lacking);
            crew[person->id()] += taken;
            lacking -= taken;
        }
    }
    std::map<std::string, double> staying;
    for (const v1::Resource* person : people) {
        if (const double amount = crew[person->id()]; amount > 0 && !person->calendar().empty())
            staying[person->id()] = std::min(std::ceil(amount), capacity_of(*person));
    }
    return staying;
}

/// Opens some machines and resources for longer. Those that share a calendar with others get a copy of their own.
class LongerHours {
public:
    LongerHours(const v1::Plant& plant, const std::string& name, std::set<std::string> machines,
                std::set<std::string> resources)
        : plant_(plant), name_(name), machines_(std::move(machines)), resources_(std::move(resources)) {}

    v1::PlantChanged by(const Intervals& periods) && {
        for (v1::Machine machine : plant_.machines()) {
            if (!machines_.contains(machine.id()) || !extend(*machine.mutable_calendar(), periods)) continue;
            *change_.add_machines() = std::move(machine);
        }
        for (v1::Resource resource : plant_.resources()) {
            if (!resources_.contains(resource.id()) || !extend(*resource.mutable_calendar(), periods)) continue;
            *change_.add_resources() = std::move(resource);
        }
        return std::move(change_);
    }

private:
    /// True if the id has become that of a copy.
    bool extend(std::string& id, const Intervals& periods) {
        if (id.empty()) return false;
        const auto [extended, is_new] = extended_.try_emplace(id, id);
        if (is_new) {
            v1::Calendar& calendar = *change_.add_calendars() = *find_by_id(plant_.calendars(), id);
            if (has_other_users(id)) {
                while (find_by_id(plant_.calendars(), extended->second) != nullptr) extended->second += "+" + name_;
            }
            calendar.set_id(extended->second);
            for (const Interval& period : periods) {
                v1::Period& extra = *calendar.add_extra();
                *extra.mutable_start() = to_timestamp(period.start);
                *extra.mutable_end() = to_timestamp(period.end);
            }
        }
        return std::exchange(id, extended->second) != extended->second;
    }

    [[nodiscard]] bool has_other_users(const std::string& calendar) const {
        const auto has_other = [&](const auto& users, const std::set<std::string>& own) {
            return std::ranges::any_of(
                users, [&](const auto& user) { return user.calendar() == calendar && !own.contains(user.id()); });
        };
        const auto is_for_a_step = [&](const v1::Route& route) {
            return std::ranges::any_of(route.steps(), [&](const auto& step) { return has_other(step.options(), {}); });
        };
        return has_other(plant_.machines(), machines_) || has_other(plant_.resources(), resources_) ||
               std::ranges::any_of(plant_.routes(), is_for_a_step);
    }

    const v1::Plant& plant_;
    const std::string& name_;
    std::set<std::string> machines_;
    std::set<std::string> resources_;
    /// By a calendar's id, that of the one with the extra hours.
    std::map<std::string, std::string> extended_;
    v1::PlantChanged change_;
};

/// Extra hours do not open what a calendar has closed.
Intervals less_closed(Intervals periods, const v1::Plant& plant, const Workplace& place) {
    for (const v1::Machine& machine : plant.machines()) {
        const v1::Calendar* calendar = find_by_id(plant.calendars(), machine.calendar());
        if (calendar == nullptr || !place.machines.contains(machine.id())) continue;
        for (const v1::Period& closed : calendar->closed())
            periods = difference(periods, {{to_time(closed.start()), to_time(closed.end())}});
    }
    return periods;
}

/// The rest of a crew goes home.
void send_others_home(const v1::Resource& crew, double staying, const Intervals& periods, v1::Remedy& remedy) {
    if (staying >= capacity_of(crew)) return;
    for (const Interval& period : periods) {
        v1::Downtime& absence = *remedy.add_events()->mutable_downtime();
        absence.set_resource(crew.id());
        absence.set_amount(capacity_of(crew) - staying);
        absence.set_reason("not on overtime");
        *absence.mutable_start() = to_timestamp(period.start);
        *absence.mutable_end() = to_timestamp(period.end);
    }
}

v1::Remedy remedy_of(const Workplace& place, const v1::Plant& plant, ShopHours& hours, const Intervals& periods) {
    v1::Remedy remedy;
    remedy.set_group(place.group);
    if (place.group.empty()) remedy.set_machine(place.machines.begin()->first);
    *remedy.mutable_start() = to_timestamp(periods.front().start);
    *remedy.mutable_end() = to_timestamp(periods.back().end);
    v1::Event& first = *remedy.add_events();

    std::set<std::string> resources;
    double people_time = 0;
    for (const auto& [id, amount] : crew_for(place, plant, hours, periods.front().start)) {
        const v1::Resource& resource = *find_by_id(plant.resources(), id);
        const Intervals added = difference(periods, hours.of_calendar(resource.calendar()));
        if (added.empty()) continue;
        resources.insert(id);
        remedy.add_people(id);
        people_time += amount * static_cast<double>(total_length(added));
        send_others_home(resource, amount, added, remedy);
    }
    std::set<std::string> machines;
    for (const auto& [machine, demand] : place.machines) machines.insert(machine);
    const Seconds machine_time = std::ssize(machines) * total_length(periods);
    *remedy.mutable_added() = to_duration(std::max<Seconds>(machine_time, std::llround(people_time)));
    const std::string& name = place.group.empty() ? remedy.machine() : place.group;
    *first.mutable_plant_changed() = LongerHours(plant, name, std::move(machines), std::move(resources)).by(periods);
    return remedy;
}

}  // namespace

std::vector<v1::Remedy> extra_hours_for(const Workplace& place, const v1::Plant& plant, ShopHours& hours,
                                        Interval span) {
    Intervals open;
    for (const auto& [machine, demand] : place.machines) std::ranges::copy(demand->hours, std::back_inserter(open));
    open = merged(std::move(open));
    const Intervals nights = nights_between(open, span);
    std::vector<v1::Remedy> remedies;
    for (const auto& [kind, wanted] : {std::pair(v1::Remedy::OVERTIME, evenings_of(nights, kOvertime)),
                                       std::pair(v1::Remedy::SHIFT, evenings_of(nights, kShift)),
                                       std::pair(v1::Remedy::DAY_OFF, first_day_off(open, nights))}) {
        const Intervals periods = less_closed(wanted, plant, place);
        if (!periods.empty()) remedies.emplace_back(remedy_of(place, plant, hours, periods)).set_kind(kind);
    }
    return remedies;
}

}  // namespace takt
