#pragma once

#include <string_view>

#include "proto/values/result.h"
#include "proto/values/time.h"
#include "proto/values/zone.h"

/// Values as people type them, in JSON, flags, settings and spreadsheets. An error quotes the text and says what is
/// expected; the caller adds the field's name.
namespace takt {

/// The years 1 to 9999 and ten thousand years, as in Protobuf.
constexpr Time kFirstInstant = -62'135'596'800;
constexpr Time kLastInstant = 253'402'300'799;
constexpr Seconds kLongestDuration = 315'576'000'000;

/// A finite decimal number, with or without an exponent.
Result<double> parse_number(std::string_view text);

/// "5400s", "90m", "1.5h", "1h30m", "2d", "250ms", "90 min", "PT1H30M", "01:30:00", or a bare number of seconds.
/// Rounded to the nearest nanosecond; never negative.
Result<google::protobuf::Duration> parse_duration(std::string_view text);

/// What a date with no time means. Due dates and deadlines are the end of the day.
enum class BareDate { kStartOfDay, kEndOfDay };

/// "2027-01-04T06:00:00Z", with any offset, a space for the T, or no seconds. With no offset it is in `zone`.
/// A fraction of a second is dropped.
Result<Time> parse_instant(std::string_view text, const Zone& zone, BareDate bare_date = BareDate::kStartOfDay);

}  // namespace takt
