#include "proto/values/time.h"

#include <cctz/civil_time.h>
#include <fmt/core.h>

namespace takt {

std::string format_instant(Time time) {
    const cctz::civil_second civil = cctz::civil_second(1970, 1, 1, 0, 0, 0) + time;
    return fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}Z", civil.year(), civil.month(), civil.day(), civil.hour(),
                       civil.minute(), civil.second());
}

std::string format_span(Seconds seconds) {
    const char* sign = seconds < 0 ? "-" : "";
    const Seconds size = seconds < 0 ? -seconds : seconds;
    const auto in_units = [&](Seconds large, char large_name, Seconds small, char small_name) {
        const Seconds rest = size % large / small;
        return rest == 0 ? fmt::format("{}{}{}", sign, size / large, large_name)
                         : fmt::format("{}{}{}{}{}", sign, size / large, large_name, rest, small_name);
    };
    if (size >= kDay) return in_units(kDay, 'd', kHour, 'h');
    if (size >= kHour) return in_units(kHour, 'h', kMinute, 'm');
    if (size >= kMinute) return in_units(kMinute, 'm', 1, 's');
    return fmt::format("{}s", seconds);
}

}  // namespace takt
