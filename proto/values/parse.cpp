#include "proto/values/parse.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <optional>
#include <span>

#include "proto/values/text.h"

namespace takt {
namespace {

__extension__ using Nanos = __int128;

constexpr Nanos kSecondInNanos = 1'000'000'000;
constexpr Nanos kTooManyNanos = (kLongestDuration + 1) * kSecondInNanos;

/// Takes pieces off the front of a text.
class Cursor {
public:
    explicit Cursor(std::string_view text) : rest_(text) {}

    [[nodiscard]] bool at_end() const { return rest_.empty(); }

    bool skip(std::string_view word) {
        const bool found = rest_.starts_with(word);
        if (found) rest_.remove_prefix(word.size());
        return found;
    }

    std::string_view run(char first, char last) {
        std::size_t size = 0;
        while (size < rest_.size() && rest_[size] >= first && rest_[size] <= last) ++size;
        const std::string_view taken = rest_.substr(0, size);
        rest_.remove_prefix(size);
        return taken;
    }

    std::string_view digits() { return run('0', '9'); }

    bool number(int& value, std::size_t fewest_digits, std::size_t most_digits) {
        const std::string_view taken = digits();
        std::from_chars(taken.begin(), taken.end(), value);
        return taken.size() >= fewest_digits && taken.size() <= most_digits;
    }

private:
    std::string_view rest_;
};

/// A decimal number as its digits, so that "0.1h" is exactly six minutes.
struct Digits {
    std::string_view whole;
    std::string_view fraction;

    [[nodiscard]] bool empty() const { return whole.empty() && fraction.empty(); }

    [[nodiscard]] Nanos times(Nanos unit) const {
        constexpr std::size_t kPlacesThatCount = 21;
        Nanos count = 0;
        for (const char digit : whole) count = std::min(count * 10 + (digit - '0'), kTooManyNanos);
        Nanos part = 0;
        Nanos scale = 1;
        for (const char digit : fraction.substr(0, kPlacesThatCount)) {
            part = part * 10 + (digit - '0');
            scale *= 10;
        }
        return count * unit + (part * unit + scale / 2) / scale;
    }
};

Digits take_decimal(Cursor& cursor) {
    Digits number{cursor.digits(), {}};
    if (cursor.skip(".")) number.fraction = cursor.digits();
    return number;
}

struct DurationUnit {
    Nanos size;
    std::array<std::string_view, 5> names;
};

constexpr std::array<DurationUnit, 6> kDurationUnits{{
    {7 * kDay * kSecondInNanos, {"w", "week", "weeks"}},
    {kDay * kSecondInNanos, {"d", "day", "days"}},
    {kHour * kSecondInNanos, {"h", "hr", "hrs", "hour", "hours"}},
    {kMinute * kSecondInNanos, {"m", "min", "mins", "minute", "minutes"}},
    {kSecondInNanos, {"s", "sec", "secs", "second", "seconds"}},
    {kSecondInNanos / 1000, {"ms"}},
}};

// Pairs of a number and one of `units`, largest first.
std::optional<Nanos> sum_of_parts(std::string_view text, std::span<const DurationUnit> units) {
    Nanos total = 0;
    for (Cursor cursor(text); !cursor.at_end(); cursor.run(' ', ' ')) {
        const Digits number = take_decimal(cursor);
        cursor.run(' ', ' ');
        const std::string_view name = cursor.run('a', 'z');
        while (!units.empty() && std::ranges::count(units.front().names, name) == 0) units = units.subspan(1);
        if (number.empty() || name.empty() || units.empty()) return std::nullopt;
        total += number.times(units.front().size);
        units = units.subspan(1);
    }
    return total;
}

// What follows the P of ISO 8601. Months and years have no fixed length, so they are refused.
std::optional<Nanos> iso_duration(std::string_view text) {
    if (text.empty() || text.back() == 't') return std::nullopt;
    const std::size_t split = std::min(text.find('t'), text.size());
    const std::span<const DurationUnit> units = kDurationUnits;
    const auto days = sum_of_parts(text.substr(0, split), units.first(2));
    const auto time = sum_of_parts(text.substr(std::min(split + 1, text.size())), units.subspan(2, 3));
    return days && time ? std::optional(*days + *time) : std::nullopt;
}

// "1:30" is refused: it may be hours or minutes.
std::optional<Nanos> clock_duration(std::string_view text) {
    Cursor cursor(text);
    const Digits hours{cursor.digits(), {}};
    int minutes = 0;
    if (hours.empty() || !cursor.skip(":") || !cursor.number(minutes, 2, 2) || !cursor.skip(":")) return std::nullopt;
    const Digits seconds = take_decimal(cursor);
    if (!cursor.at_end() || minutes >= 60 || seconds.whole.size() != 2 || seconds.whole >= "60") return std::nullopt;
    return hours.times(kHour * kSecondInNanos) + minutes * kMinute * kSecondInNanos + seconds.times(kSecondInNanos);
}

std::optional<Nanos> duration_in_nanos(std::string_view text) {
    if (text.empty() || text.front() == '-') return std::nullopt;
    if (text.front() == 'p') return iso_duration(text.substr(1));
    if (text.find(':') != std::string_view::npos) return clock_duration(text);
    if (text.back() > '9') return sum_of_parts(text, kDurationUnits);
    Cursor cursor(text);
    if (const Digits bare = take_decimal(cursor); cursor.at_end() && !bare.empty()) return bare.times(kSecondInNanos);
    const Result<double> with_exponent = parse_number(text);
    if (!with_exponent) return std::nullopt;
    return static_cast<Nanos>(std::roundl(std::min<long double>(*with_exponent, kLongestDuration + 1) * 1e9L));
}

std::optional<Seconds> take_time_of_day(Cursor& cursor) {
    int hour = 0;
    int minute = 0;
    int second = 0;
    if (!cursor.number(hour, 1, 2) || !cursor.skip(":") || !cursor.number(minute, 2, 2)) return std::nullopt;
    if (cursor.skip(":")) {
        if (!cursor.number(second, 2, 2)) return std::nullopt;
        if ((cursor.skip(".") || cursor.skip(",")) && cursor.digits().empty()) return std::nullopt;
    }
    const Seconds total = hour * kHour + minute * kMinute + second;
    return minute < 60 && second <= 60 && total <= kDay ? std::optional(total) : std::nullopt;
}

// "Z", "UTC", "+02", "+0200" or "+02:00", as seconds ahead of UTC.
std::optional<Seconds> take_offset(Cursor& cursor) {
    cursor.skip(" ");
    if (cursor.skip("Z") || cursor.skip("z") || cursor.skip("UTC")) return 0;
    const bool behind = cursor.skip("-");
    if (!behind && !cursor.skip("+")) return std::nullopt;
    const std::string_view digits = cursor.digits();
    int hours = 0;
    int minutes = 0;
    if (digits.size() != 2 && digits.size() != 4) return std::nullopt;
    std::from_chars(digits.begin(), digits.begin() + 2, hours);
    std::from_chars(digits.begin() + 2, digits.end(), minutes);
    if (digits.size() == 2 && cursor.skip(":") && !cursor.number(minutes, 2, 2)) return std::nullopt;
    if (hours > 23 || minutes > 59) return std::nullopt;
    return (behind ? -1 : 1) * (hours * kHour + minutes * kMinute);
}

}  // namespace

Result<double> parse_number(std::string_view text) {
    std::string_view digits = trim(text);
    if (digits.starts_with('+') && !digits.starts_with("+-")) digits.remove_prefix(1);
    double value = 0;
    const auto [end, error] = std::from_chars(digits.begin(), digits.end(), value);
    if (error != std::errc() || end != digits.end() || !std::isfinite(value)) {
        return fail("{} is not a finite number; expected one such as 12 or 0.5", quote(text));
    }
    return value;
}

Result<google::protobuf::Duration> parse_duration(std::string_view text) {
    const std::optional<Nanos> nanos = duration_in_nanos(to_lower(trim(text)));
    if (!nanos && trim(text).starts_with('-'))
        return fail("{} is negative; expected a duration of 0 or more", quote(text));
    if (!nanos) {
        return fail(R"({} is not a duration; expected one such as "90s", "15m", "1.5h", "1h30m", "2d" or "01:30:00")",
                    quote(text));
    }
    if (*nanos >= kTooManyNanos) return fail("{} is too long; expected at most 10,000 years", quote(text));
    google::protobuf::Duration span;
    span.set_seconds(static_cast<Seconds>(*nanos / kSecondInNanos));
    span.set_nanos(static_cast<int>(*nanos % kSecondInNanos));
    return span;
}

Result<Time> parse_instant(std::string_view text, const Zone& zone, BareDate bare_date) {
    const auto malformed = [&] {
        return fail(R"({} is not an instant; expected one such as "2027-01-04T06:00:00Z" or "2027-01-04 06:00")",
                    quote(text));
    };
    Cursor cursor(trim(text));
    int year = 0;
    int month = 0;
    int day = 0;
    const std::string_view dash = text.find('/') == std::string_view::npos ? "-" : "/";
    const bool has_date = cursor.number(year, 4, 4) && cursor.skip(dash) && cursor.number(month, 1, 2) &&
                          cursor.skip(dash) && cursor.number(day, 1, 2);
    if (!has_date) return malformed();
    const cctz::civil_second midnight(year, month, day, 0, 0, 0);
    if (midnight.month() != month || midnight.day() != day) {
        return fail("{} is not a day of the calendar; expected year, month and day, in that order", quote(text));
    }
    std::optional<Seconds> time_of_day = bare_date == BareDate::kEndOfDay ? kDay : 0;
    if (!cursor.at_end()) {
        if (!cursor.skip("T") && !cursor.skip("t") && !cursor.skip(" ")) return malformed();
        time_of_day = take_time_of_day(cursor);
        if (!time_of_day) return malformed();
    }
    const cctz::civil_second local = midnight + *time_of_day;
    Time time = 0;
    if (cursor.at_end()) {
        time = zone.instant(local);
    } else {
        const std::optional<Seconds> offset = take_offset(cursor);
        if (!offset || !cursor.at_end()) return malformed();
        time = local - cctz::civil_second(1970, 1, 1, 0, 0, 0) - *offset;
    }
    if (time < kFirstInstant || year == 0) return fail("{} is too early; expected a year from 1 to 9999", quote(text));
    // Business systems write 9999-12-31 for "never", and the end of that day is in the year 10000.
    return std::min(time, kLastInstant);
}

}  // namespace takt
