#include "proto/values/time.h"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>

#include "proto/values/parse.h"

namespace takt {

// Digit by digit, because a schedule holds five instants for each operation.
void append_instant(std::string& text, Time time) {
    const std::chrono::sys_seconds moment{std::chrono::seconds(std::clamp(time, kFirstInstant, kLastInstant))};
    const auto midnight = std::chrono::floor<std::chrono::days>(moment);
    const std::chrono::year_month_day date(midnight);
    const auto second = static_cast<unsigned>((moment - midnight).count());
    const auto year = static_cast<unsigned>(static_cast<int>(date.year()));
    text += "0000-00-00T00:00:00Z";
    char* const first = &text[text.size() - 20];
    const auto put = [first](int position, unsigned value) {
        first[position] = static_cast<char>('0' + value / 10);
        first[position + 1] = static_cast<char>('0' + value % 10);
    };
    put(0, year / 100);
    put(2, year % 100);
    put(5, static_cast<unsigned>(date.month()));
    put(8, static_cast<unsigned>(date.day()));
    put(11, second / kHour);
    put(14, second % kHour / kMinute);
    put(17, second % kMinute);
}

std::string format_instant(Time time) {
    std::string text;
    append_instant(text, time);
    return text;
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
