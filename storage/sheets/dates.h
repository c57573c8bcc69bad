#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "proto/values/parse.h"
#include "takt/v1/plant.pb.h"

/// Dates, times and weekdays as spreadsheets show them, in English and Portuguese.
namespace takt::sheets {

enum class DateOrder { kDayFirst, kMonthFirst };

/// The day after 9999-12-31, as spreadsheets count.
constexpr double kLastSerialDay = 2'958'466;

/// How ISO text ends for a local time of 00:00.
constexpr std::string_view kAtMidnight = " 00:00";

/// A number as a spreadsheet's day in the years 2000 to 2099. Others among dates are more likely a mistake.
std::optional<double> likely_serial_day(std::string text);

/// Respells a date, with or without a time, for `parse_instant`. Empty if it is no day of the calendar in that order.
/// The order plays no part where the year comes first or the month is named. With dots, the day is always first.
std::optional<std::string> date_to_iso(std::string_view text, DateOrder order);

/// A count of days as ISO text. A whole number is a bare date unless `with_time`.
std::string serial_to_iso(double days, bool counts_from_1904, bool with_time);

/// In the zone, and so that it reads back the same. Midnight is a bare date if it is known what that means.
std::string instant_for_sheet(Time time, const Zone& zone, std::optional<BareDate> bare_date);

/// "14:30" for "2:30 PM", "14h30" or "14:30:00". Seconds stay if there are any.
std::optional<std::string> clock_to_iso(std::string_view text);

/// "Mon-Fri", "seg a sex", "Sat, Sun" or "daily", in the order of the week. Empty if any part is unknown.
std::vector<v1::Shift::Day> read_days(std::string_view text);

}  // namespace takt::sheets
