#include "core/rules/calendars/calendar_cache.h"

#include "core/model/defaults.h"
#include "core/model/routing.h"

namespace takt {
namespace {

Intervals intervals_of(const google::protobuf::RepeatedPtrField<v1::Period>& periods) {
    Intervals intervals;
    for (const v1::Period& period : periods) intervals.push_back({to_time(period.start()), to_time(period.end())});
    return intervals;
}

std::int64_t day_number(cctz::civil_day day) { return day - cctz::civil_day(); }

/// The days on which no shift starts, counted as in `day_number`.
Intervals days_off(const v1::Plant& plant, const v1::Calendar& calendar) {
    Intervals days;
    for (const auto* holidays : {&plant.holidays(), &calendar.holidays()}) {
        for (const v1::Holiday& holiday : *holidays) {
            const auto first = parse_day(holiday.first());
            if (first) days.push_back({day_number(*first), day_number(parse_day(holiday.last()).value_or(*first)) + 1});
        }
    }
    return merged(std::move(days));
}

/// A week is a cycle too.
struct DayCycle {
    cctz::civil_day first;
    std::int64_t length = 7;
    std::vector<std::int64_t> on;
};

DayCycle cycle_of(const v1::Shift& shift) {
    const cctz::civil_day monday(1970, 1, 5);
    if (!shift.has_cycle()) return {monday, 7, {shift.days().begin(), shift.days().end()}};
    const v1::Shift::Cycle& cycle = shift.cycle();
    return {parse_day(cycle.first()).value_or(monday),
            std::max(1U, cycle.length()),
            {cycle.on().begin(), cycle.on().end()}};
}

Intervals expand_calendar(const v1::Plant& plant, const v1::Calendar& calendar, const Zone& zone, Interval horizon) {
    Intervals open = intervals_of(calendar.extra());
    const Intervals holidays = days_off(plant, calendar);
    const auto is_holiday = [&](cctz::civil_day day) {
        const auto next = std::ranges::upper_bound(holidays, day_number(day), {}, &Interval::end);
        return next != holidays.end() && next->start <= day_number(day);
    };
    const cctz::civil_day first = cctz::civil_day(zone.local(horizon.start)) - 2;
    const cctz::civil_day last = cctz::civil_day(zone.local(horizon.end)) + 1;
    for (const v1::Shift& shift : calendar.shifts()) {
        const Seconds start = parse_time_of_day(shift.start()).value_or(0);
        const Seconds clock_end = parse_time_of_day(shift.end()).value_or(0);
        const Seconds end = clock_end <= start ? clock_end + kDay : clock_end;
        const DayCycle cycle = cycle_of(shift);
        for (const std::int64_t number : cycle.on) {
            const std::int64_t ahead =
                ((cycle.first + (number - 1) - first) % cycle.length + cycle.length) % cycle.length;
            for (cctz::civil_day day = first + ahead; day <= last; day += cycle.length) {
                const cctz::civil_second midnight(day);
                if (!is_holiday(day)) open.push_back({zone.instant(midnight + start), zone.instant(midnight + end)});
            }
        }
    }
    return difference(merged(std::move(open)), merged(intervals_of(calendar.closed())));
}

}  // namespace

void CalendarCache::open(const v1::Plant& plant, Interval horizon) {
    std::string fingerprint = plant.time_zone();
    for (const v1::Calendar& calendar : plant.calendars()) fingerprint += '\n' + calendar.SerializeAsString();
    for (const v1::Holiday& holiday : plant.holidays()) fingerprint += '\t' + holiday.SerializeAsString();
    previous_ = std::exchange(current_, {});
    if (fingerprint == fingerprint_ && horizon == horizon_) return;

    fingerprint_ = std::move(fingerprint);
    horizon_ = horizon;
    previous_.clear();
    expanded_.clear();
    const Zone zone = zone_of(plant);
    for (const v1::Calendar& calendar : plant.calendars()) {
        expanded_[calendar.id()] = expand_calendar(plant, calendar, zone, horizon);
    }
}

std::shared_ptr<const WorkingTime> CalendarCache::working_time(std::vector<std::string> calendars,
                                                               const Intervals& down) {
    std::ranges::sort(calendars);
    calendars.erase(std::unique(calendars.begin(), calendars.end()), calendars.end());
    Key key(std::move(calendars), std::vector<Time>());
    for (const Interval& interval : down) key.second.insert(key.second.end(), {interval.start, interval.end});

    std::shared_ptr<const WorkingTime>& entry = current_[key];
    if (entry) return entry;
    if (const auto kept = previous_.find(key); kept != previous_.end()) return entry = kept->second;

    Intervals open{{horizon_.start, key.first.empty() ? kNever : horizon_.end}};
    for (const std::string& calendar : key.first) open = intersection(open, expanded_[calendar]);
    return entry = std::make_shared<const WorkingTime>(difference(open, down));
}

}  // namespace takt
