#include "core/rules/calendars/calendar_cache.h"

#include "proto/values/zone.h"

namespace takt {
namespace {

Intervals intervals_of(const google::protobuf::RepeatedPtrField<v1::Period>& periods) {
    Intervals intervals;
    for (const v1::Period& period : periods) intervals.push_back({to_time(period.start()), to_time(period.end())});
    return intervals;
}

Intervals expand_calendar(const v1::Calendar& calendar, const Zone& zone, Interval horizon) {
    Intervals open = intervals_of(calendar.extra());
    const cctz::civil_day first = cctz::civil_day(zone.local(horizon.start)) - 2;
    const cctz::civil_day last = cctz::civil_day(zone.local(horizon.end)) + 1;
    for (const v1::Shift& shift : calendar.shifts()) {
        const Seconds start = parse_time_of_day(shift.start()).value_or(0);
        const Seconds clock_end = parse_time_of_day(shift.end()).value_or(0);
        const Seconds end = clock_end <= start ? clock_end + kDay : clock_end;
        for (const int weekday : shift.days()) {
            const auto wanted = static_cast<cctz::weekday>(weekday - v1::Shift::MON);
            for (cctz::civil_day day = cctz::next_weekday(first - 1, wanted); day <= last; day += 7) {
                const cctz::civil_second midnight(day);
                open.push_back({zone.instant(midnight + start), zone.instant(midnight + end)});
            }
        }
    }
    return difference(merged(std::move(open)), merged(intervals_of(calendar.closed())));
}

}  // namespace

void CalendarCache::open(const v1::Plant& plant, Interval horizon) {
    std::string fingerprint = plant.time_zone();
    for (const v1::Calendar& calendar : plant.calendars()) fingerprint += '\n' + calendar.SerializeAsString();
    previous_ = std::exchange(current_, {});
    if (fingerprint == fingerprint_ && horizon == horizon_) return;

    fingerprint_ = std::move(fingerprint);
    horizon_ = horizon;
    previous_.clear();
    expanded_.clear();
    const Zone zone = Zone::named(plant.time_zone()).value_or(Zone());
    for (const v1::Calendar& calendar : plant.calendars()) {
        expanded_[calendar.id()] = expand_calendar(calendar, zone, horizon);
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
