#include "daemon/simulator/staff.h"

#include <algorithm>

namespace takt::simulation {
namespace {

bool is_in_phase(const v1::Use& use, v1::Use::Phase phase) {
    return phase_of(use) == phase || phase_of(use) == v1::Use::BOTH;
}

Interval period_of(const v1::Assignment& turn) { return {to_time(turn.start()), to_time(turn.end())}; }

/// The turn of the use with this index that is under way at `time`, or null.
const v1::Assignment* turn_at(const v1::DispatchEntry& entry, std::size_t use, Time time) {
    const auto found = std::ranges::find_if(entry.assignments(), [&](const v1::Assignment& turn) {
        return turn.use() == use + 1 && period_of(turn).start <= time && time < period_of(turn).end;
    });
    return found != entry.assignments().end() ? &*found : nullptr;
}

}  // namespace

Staff::Staff(const v1::Scenario& scenario, CalendarCache& calendars, const Disturbances& disturbances, Time now)
    : disturbances_(disturbances) {
    for (const v1::Resource& resource : scenario.plant().resources()) {
        Member& member = members_[resource.id()];
        member.resource = &resource;
        member.shifts = calendars.working_time(
            resource.calendar().empty() ? std::vector<std::string>() : std::vector{resource.calendar()}, {});
        for (const v1::Downtime& absence : scenario.downtimes()) {
            if (absence.resource() != resource.id() || absence.has_amount()) continue;
            member.absences.push_back({to_time(absence.start()), to_time(absence.end())});
        }
        member.absences = merged(std::move(member.absences));
        if (!resource.skills().empty()) draw_sick_day(member, now);
    }
}

Intervals Staff::time_of_skill(const std::string& skill, Interval period) const {
    Intervals time;
    for (const auto& [id, member] : members_) {
        if (std::ranges::count(member.resource->skills(), skill) == 0) continue;
        std::ranges::copy(member.present(period), std::back_inserter(time));
    }
    return merged(std::move(time));
}

Intervals Staff::served_time(const v1::DispatchEntry& entry, const Uses& uses, v1::Use::Phase phase, Intervals open,
                             Interval period) const {
    for (std::size_t index = 0; index < uses.size(); ++index) {
        const v1::Use& use = *uses[index];
        if (!is_in_phase(use, phase) || use.has_duration()) continue;
        if (const auto named = members_.find(use.resource()); named != members_.end()) {
            open = intersection(open, named->second.present(period));
            continue;
        }
        Intervals turns;
        for (const v1::Assignment& turn : entry.assignments()) {
            if (turn.use() == index + 1) turns.push_back(period_of(turn));
        }
        open = intersection(open, time_of_skill(use.skill(), period));
        if (turns.empty()) continue;
        turns.push_back({turns.back().end, kNever});
        open = intersection(open, merged(std::move(turns)));
    }
    return open;
}

bool Staff::has_room(const std::string& resource, double amount, Time time) const {
    const auto member = members_.find(resource);
    if (member == members_.end()) return true;
    for (const auto& [machine, holds] : holds_) {
        for (const Hold& hold : holds) {
            if (hold.period.start <= time && time < hold.period.end && hold.resource == resource) amount += hold.amount;
        }
    }
    constexpr double kRounding = 1e-6;
    return amount <= capacity_of(*member->second.resource) + kRounding;
}

bool Staff::are_free(const v1::DispatchEntry& entry, const Uses& uses, v1::Use::Phase phase, Time time) const {
    const Time listed = to_time(phase == v1::Use::SETUP ? entry.setup_start() : entry.start());
    for (std::size_t index = 0; index < uses.size(); ++index) {
        const v1::Use& use = *uses[index];
        if (!is_in_phase(use, phase)) continue;
        const auto named = members_.find(use.resource());
        const bool is_mould = named != members_.end() && named->second.resource->mounted();
        if (is_mould && !has_room(use.resource(), amount_of(use), time)) return false;
        const v1::Assignment* turn = turn_at(entry, index, listed);
        if (turn != nullptr && !has_room(turn->resource(), amount_of(use), time)) return false;
    }
    return true;
}

std::vector<std::string> Staff::crew_of(const v1::DispatchEntry& entry, const Uses& uses) {
    std::vector<std::string> crew;
    for (std::size_t index = 0; index < uses.size(); ++index) {
        const v1::Assignment* turn = turn_at(entry, index, to_time(entry.start()));
        if (turn != nullptr && is_in_phase(*uses[index], v1::Use::RUN)) crew.push_back(turn->resource());
    }
    return crew;
}

void Staff::hold(const std::string& machine, const v1::DispatchEntry& entry, const Uses& uses) {
    // Overdue work is listed with no turns, and keeps those who were on it.
    if (entry.assignments().empty() && holds_.contains(machine)) return;
    std::vector<Hold>& holds = holds_[machine] = {};
    for (std::size_t index = 0; index < uses.size(); ++index) {
        const v1::Use& use = *uses[index];
        if (!is_in_phase(use, v1::Use::RUN)) continue;
        const auto named = members_.find(use.resource());
        if (named != members_.end() && named->second.resource->mounted() && !use.has_duration()) {
            holds.push_back({use.resource(), amount_of(use), {kLongAgo, kNever}});
        }
        for (const v1::Assignment& turn : entry.assignments()) {
            const auto member = members_.find(turn.resource());
            if (turn.use() != index + 1 || member == members_.end()) continue;
            Interval period = period_of(turn);
            if (period.end == to_time(entry.end()) && !use.has_duration()) {
                const Intervals rest_of_shift = member->second.present({period.end - 1, period.end + kDay});
                if (!rest_of_shift.empty() && rest_of_shift.front().start < period.end)
                    period.end = rest_of_shift.front().end;
            }
            holds.push_back({turn.resource(), amount_of(use), period});
        }
    }
}

void Staff::draw_sick_day(Member& member, Time from) {
    // Each member of a crew falls sick as often as a person does.
    const double people = std::max(1.0, capacity_of(*member.resource));
    const Seconds after = disturbances_.health(member.resource->id(), member.sick_days++);
    if (after >= kNever) return;
    member.falls_sick = member.shifts->run(from + static_cast<Seconds>(static_cast<double>(after) / people), 1).start;
}

Time Staff::next_sick_day() const {
    Time next = kNever;
    for (const auto& [id, member] : members_) next = std::min(next, member.falls_sick);
    return next;
}

v1::Event Staff::fall_sick(Time now) {
    Member& member =
        std::ranges::min_element(members_, {}, [](const auto& named) { return named.second.falls_sick; })->second;
    v1::Event event;
    v1::Downtime& absence = *event.mutable_downtime();
    absence.set_resource(member.resource->id());
    absence.set_reason("sick");
    *absence.mutable_start() = to_timestamp(now);
    *absence.mutable_end() = to_timestamp(now + kDay);
    if (capacity_of(*member.resource) > 1) {
        absence.set_amount(1);
    } else {
        member.absences.push_back({now, now + kDay});
        member.absences = merged(std::move(member.absences));
    }
    draw_sick_day(member, now + kDay);
    return event;
}

}  // namespace takt::simulation
