#pragma once

#include <google/protobuf/duration.pb.h>
#include <google/protobuf/timestamp.pb.h>

#include <cstdint>
#include <string>

namespace takt {

/// Whole seconds since 1970-01-01T00:00:00Z. Plain integers keep the search's arithmetic readable and vectorizable.
using Time = std::int64_t;
using Seconds = std::int64_t;

constexpr Seconds kMinute = 60;
constexpr Seconds kHour = 3600;
constexpr Seconds kDay = 86400;

/// Later than any plan reaches, and safe to add a duration to.
constexpr Time kNever = Time{1} << 60;
constexpr Time kLongAgo = -kNever;

/// Drops a fraction of a second.
inline Time to_time(const google::protobuf::Timestamp& stamp) { return stamp.seconds(); }

/// Rounds a fraction of a second up.
inline Seconds to_seconds(const google::protobuf::Duration& span) {
    return span.seconds() + (span.nanos() > 0 ? 1 : 0);
}

inline google::protobuf::Timestamp to_timestamp(Time time) {
    google::protobuf::Timestamp stamp;
    stamp.set_seconds(time);
    return stamp;
}

inline google::protobuf::Duration to_duration(Seconds seconds) {
    google::protobuf::Duration span;
    span.set_seconds(seconds);
    return span;
}

/// "2027-01-04T06:00:00Z"
std::string format_instant(Time time);
void append_instant(std::string& text, Time time);

/// The two largest units, for people: "45s", "1h30m", "2d4h".
std::string format_span(Seconds seconds);

}  // namespace takt
