#include "core/model/validate_parts.h"
#include "proto/values/text.h"
#include "proto/values/zone.h"

namespace takt {
namespace {

void inspect_date(Inspector& inspector, std::string_view field, const std::string& text) {
    constexpr std::string_view kExpected = R"(a date such as "2027-03-26")";
    inspector.required(field, !text.empty(), kExpected);
    if (!parse_day(text)) inspector.refuse(field, "{} is not a date; expected {}", quote(text), kExpected);
}

void inspect_holidays(Inspector& inspector, const google::protobuf::RepeatedPtrField<v1::Holiday>& holidays) {
    inspector.each("holidays", holidays, [&](const v1::Holiday& holiday) {
        inspect_date(inspector, "first", holiday.first());
        if (holiday.last().empty()) return;
        inspect_date(inspector, "last", holiday.last());
        if (parse_day(holiday.last()) < parse_day(holiday.first())) {
            inspector.refuse("last", "{} is before the first day; expected {} or later", quote(holiday.last()),
                             quote(holiday.first()));
        }
    });
}

void inspect_shift_cycle(Inspector& inspector, const v1::Shift::Cycle& cycle) {
    constexpr std::uint32_t kLongestCycle = limits::kLongestSpan / kDay;
    inspect_date(inspector, "first", cycle.first());
    if (cycle.length() < 1 || cycle.length() > kLongestCycle)
        inspector.refuse("length", "{} is out of range; expected 1 to {} days", cycle.length(), kLongestCycle);
    inspector.required("on", !cycle.on().empty(), "the days of the cycle that are worked, such as [1, 2, 3, 4]");
    inspector.each("on", cycle.on(), [&](std::uint32_t day) {
        if (day < 1 || day > cycle.length())
            inspector.refuse("", "{} is not a day of the cycle; expected 1 to {}", day, cycle.length());
    });
}

void inspect_shift(Inspector& inspector, const v1::Shift& shift) {
    const auto inspect_time_of_day = [&](std::string_view field, const std::string& text) {
        inspector.required(field, !text.empty(), R"(a time of day such as "06:00")");
        if (parse_time_of_day(text)) return;
        inspector.refuse(field, R"({} is not a time of day; expected "00:00" to "24:00")", quote(text));
    };
    if (shift.has_cycle()) {
        if (!shift.days().empty()) inspector.refuse("cycle", "cannot stand beside days; expected one or the other");
        inspector.within("cycle", "", [&] { inspect_shift_cycle(inspector, shift.cycle()); });
    } else {
        inspector.required("days", !shift.days().empty(),
                           "at least one of MON, TUE, WED, THU, FRI, SAT, SUN, or a cycle");
    }
    inspector.each("days", shift.days(), [&](int day) {
        if (day < v1::Shift::MON || day > v1::Shift::SUN)
            inspector.refuse("", "{} is not a day; expected MON to SUN", day);
    });
    inspect_time_of_day("start", shift.start());
    inspect_time_of_day("end", shift.end());
}

}  // namespace

void inspect_calendars(Inspector& inspector, const v1::Plant& plant) {
    inspect_holidays(inspector, plant.holidays());
    IdSet ids;
    inspector.each("calendars", plant.calendars(), [&](const v1::Calendar& calendar) {
        inspector.new_id("id", calendar.id(), ids);
        inspector.each("shifts", calendar.shifts(), [&](const v1::Shift& shift) { inspect_shift(inspector, shift); });
        const auto inspect_period = [&](const v1::Period& period) { inspector.period(period); };
        inspector.each("closed", calendar.closed(), inspect_period);
        inspector.each("extra", calendar.extra(), inspect_period);
        inspect_holidays(inspector, calendar.holidays());
    });
}

}  // namespace takt
