#include "core/state/work_clock.h"

#include "core/rules/calendars/calendar_cache.h"
#include "core/state/lookup.h"

namespace takt {
namespace {

Interval interval_of(const v1::Downtime& downtime) { return {to_time(downtime.start()), to_time(downtime.end())}; }

class OpenHours {
public:
    OpenHours(const v1::Scenario& state, Interval period) : state_(state), period_(period) {
        calendars_.open(state.plant(), period);
    }

    Intervals of_calendar(const std::string& id) {
        return id.empty() ? Intervals{period_} : calendars_.working_time({id}, {})->within(period_);
    }

    Intervals of_use(const v1::Use& use) {
        Intervals served;
        for (const v1::Resource& resource : state_.plant().resources()) {
            if (resource.id() != use.resource() && std::ranges::count(resource.skills(), use.skill()) == 0) continue;
            Intervals away;
            for (const v1::Downtime& absence : state_.downtimes()) {
                if (absence.resource() == resource.id() && !absence.has_amount()) away.push_back(interval_of(absence));
            }
            std::ranges::copy(difference(of_calendar(resource.calendar()), merged(std::move(away))),
                              std::back_inserter(served));
        }
        return merged(std::move(served));
    }

private:
    const v1::Scenario& state_;
    Interval period_;
    CalendarCache calendars_;
};

}  // namespace

Intervals working_periods(const v1::Scenario& state, const v1::Step& step, const v1::Progress& fact, Interval period) {
    if (period.end <= period.start) return {};
    OpenHours hours(state, period);
    const v1::Machine* machine = folding::find_by_id(state.plant().machines(), fact.machine());
    const v1::Option* option = folding::option_in(step, fact);
    Intervals open = hours.of_calendar(machine != nullptr ? machine->calendar() : "");
    if (option != nullptr) open = intersection(open, hours.of_calendar(option->calendar()));
    for (const v1::Use* use : folding::uses_of(step, option)) {
        const bool lasts = phase_of(*use) == v1::Use::BOTH || (phase_of(*use) == v1::Use::RUN && !use->has_duration());
        if (lasts) open = intersection(open, hours.of_use(*use));
    }
    Intervals down;
    for (const v1::Downtime& downtime : is_done(fact) ? fact.stops() : state.downtimes()) {
        if (machine != nullptr && downtime.machine() == machine->id()) down.push_back(interval_of(downtime));
    }
    return difference(open, merged(std::move(down)));
}

Seconds time_worked(const v1::Scenario& state, const v1::Step& step, const v1::Progress& fact) {
    Seconds worked = 0;
    for (const v1::Progress::Stint& stint : fact.stints()) worked += to_seconds(stint.worked());
    if (!fact.has_start() || is_paused(fact)) return worked;
    const Time end = to_time(is_done(fact) ? fact.end() : state.now());
    return worked + total_length(working_periods(state, step, fact, {to_time(fact.start()), end}));
}

void note_stops(const v1::Scenario& state, v1::Progress& fact) {
    if (!fact.has_start() || fact.machine().empty()) return;
    for (const v1::Downtime& downtime : state.downtimes()) {
        if (downtime.machine() != fact.machine()) continue;
        const Time start = std::max(to_time(downtime.start()), to_time(fact.start()));
        const Time end = std::min(to_time(downtime.end()), to_time(fact.end()));
        if (start >= end) continue;
        v1::Downtime& stop = *fact.add_stops();
        stop.set_machine(downtime.machine());
        stop.set_reason(downtime.reason());
        *stop.mutable_start() = to_timestamp(start);
        *stop.mutable_end() = to_timestamp(end);
    }
}

Seconds total_length(const Intervals& periods) {
    Seconds length = 0;
    for (const Interval& period : periods) length += period.end - period.start;
    return length;
}

}  // namespace takt
