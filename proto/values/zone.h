#pragma once

#include <cctz/civil_time.h>
#include <cctz/time_zone.h>

#include <optional>
#include <string>
#include <string_view>

#include "proto/values/time.h"

namespace takt {

/// A plant's time zone. UTC by default; cheap to copy.
class Zone {
public:
    Zone() = default;

    /// The zone with this IANA name, if there is one. The empty name is UTC.
    static std::optional<Zone> named(const std::string& name);

    /// A local time that the clocks repeat is the first of the two; one that they skip moves forward by the gap.
    [[nodiscard]] Time instant(cctz::civil_second local) const;
    [[nodiscard]] cctz::civil_second local(Time time) const;

    /// The local time in a strftime pattern.
    [[nodiscard]] std::string format(Time time, const std::string& pattern = "%Y-%m-%d %H:%M") const;

private:
    cctz::time_zone zone_;
};

/// Seconds after midnight of "6:00", "06:00" or "06:00:30", up to "24:00".
std::optional<Seconds> parse_time_of_day(std::string_view text);

}  // namespace takt
