#include "storage/sheets/dates.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <span>

#include "proto/values/text.h"
#include "proto/values/zone.h"
#include "storage/sheets/words.h"

namespace takt::sheets {
namespace {

constexpr std::string_view kDigitCharacters = "0123456789";
constexpr std::string_view kLetterCharacters = "abcdefghijklmnopqrstuvwxyz";

constexpr auto kMonthNames = std::to_array<std::string_view>(
    {"january|janeiro", "february|fevereiro", "march|marco", "april|abril", "may|maio", "june|junho", "july|julho",
     "august|agosto", "september|setembro", "october|outubro", "november|novembro", "december|dezembro"});
constexpr auto kWeekdayNames =
    std::to_array<std::string_view>({"monday|segunda", "tuesday|terca", "wednesday|quarta", "thursday|quinta",
                                     "friday|sexta", "saturday|sabado", "sunday|domingo"});

// From 1, of the name that begins with these three or more letters; else 0.
int position_of_name(std::string_view word, std::span<const std::string_view> names) {
    for (std::size_t i = 0; i < names.size() && word.size() >= 3; ++i) {
        for (const std::string_view name : split(names[i], "|")) {
            if (name.starts_with(word)) return static_cast<int>(i) + 1;
        }
    }
    return 0;
}

std::string_view take_run_of(std::string_view& text, std::string_view characters) {
    const std::string_view run = text.substr(0, text.find_first_not_of(characters));
    text.remove_prefix(run.size());
    return run;
}

struct DateParts {
    /// In the order written, without a named month.
    std::vector<std::string> numbers;
    int named_month = 0;
    /// The last one between the parts.
    char separator = ' ';
};

// Leaves the time in `text`.
std::optional<DateParts> take_date_parts(std::string_view& text) {
    DateParts parts;
    while (parts.numbers.size() + (parts.named_month == 0 ? 0 : 1) < 3) {
        if (const std::string_view gap = take_run_of(text, " ,./-"); !gap.empty()) parts.separator = gap.front();
        if (const std::string_view digits = take_run_of(text, kDigitCharacters); !digits.empty()) {
            if (digits.size() == 8 && parts.numbers.empty() && parts.named_month == 0) {
                const std::string compact(digits);
                return DateParts{{compact.substr(0, 4), compact.substr(4, 2), compact.substr(6)}};
            }
            if (digits.size() > 4 || digits.size() == 3) return std::nullopt;
            parts.numbers.emplace_back(digits);
            continue;
        }
        const std::string_view word = take_run_of(text, kLetterCharacters);
        if (const int month = position_of_name(word, kMonthNames); month != 0 && parts.named_month == 0) {
            parts.named_month = month;
        } else if (!is_among(word, "de|of|st|nd|rd|th|feira") && position_of_name(word, kWeekdayNames) == 0) {
            return std::nullopt;
        }
    }
    return parts;
}

std::optional<cctz::civil_day> day_of_parts(DateParts parts, DateOrder order) {
    std::vector<std::string>& numbers = parts.numbers;
    if (parts.named_month != 0) numbers.insert(numbers.begin() + 1, std::to_string(parts.named_month));
    if (numbers[0].size() == 4) {
        std::swap(numbers[0], numbers[2]);
    } else if (parts.named_month == 0) {
        // 27-03-04 may as well begin with its year.
        if (numbers[2].size() != 4 && parts.separator != '/' && parts.separator != '.') return std::nullopt;
        if (order == DateOrder::kMonthFirst && parts.separator != '.') std::swap(numbers[0], numbers[1]);
    }
    if (numbers[2].size() == 1) return std::nullopt;
    const int day = std::stoi(numbers[0]);
    const int month = std::stoi(numbers[1]);
    const cctz::civil_day date(std::stoi(numbers[2]) + (numbers[2].size() == 2 ? 2000 : 0), month, day);
    return date.day() == day && date.month() == month ? std::optional(date) : std::nullopt;
}

std::string iso_day(cctz::civil_day day) {
    return fmt::format("{:04}-{:02}-{:02}", day.year(), day.month(), day.day());
}

std::string iso_clock(Seconds time) {
    return fmt::format("{:02}:{:02}{}", time / kHour, time / kMinute % 60,
                       time % 60 == 0 ? "" : fmt::format(":{:02}", time % 60));
}

}  // namespace

std::optional<double> likely_serial_day(std::string text) {
    constexpr double kFirst = 36'526;
    constexpr double kLast = 73'050;
    std::ranges::replace(text, ',', '.');
    const double days = parse_number(text).value_or(0);
    return days >= kFirst && days <= kLast ? std::optional(days) : std::nullopt;
}

std::optional<std::string> clock_to_iso(std::string_view text) {
    const std::string whole = plain(text);
    std::string_view rest = whole;
    std::string clock(take_run_of(rest, "0123456789:h"));
    if (rest.find_first_of(".,") == 0 && std::ranges::count(clock, ':') == 2) take_run_of(rest, ".,0123456789");
    const std::string suffix = key_of(rest);
    if (clock.ends_with('h')) clock.pop_back();
    std::ranges::replace(clock, 'h', ':');
    const std::optional<Seconds> time = parse_time_of_day(is_digits(clock) ? clock + ":00" : clock);
    if (!time) return std::nullopt;
    if (is_among(suffix, "am|pm") && *time < 13 * kHour) {
        return iso_clock(*time % (12 * kHour) + (suffix == "pm" ? 12 * kHour : 0));
    }
    return suffix.empty() || is_among(suffix, "h|hs|min") ? std::optional(iso_clock(*time)) : std::nullopt;
}

std::optional<std::string> date_to_iso(std::string_view text, DateOrder order) {
    const std::string whole = plain(text);
    std::string_view rest = whole;
    const std::optional<DateParts> parts = take_date_parts(rest);
    const std::optional<cctz::civil_day> day = parts ? day_of_parts(*parts, order) : std::nullopt;
    if (!day) return std::nullopt;
    if (rest.empty()) return iso_day(*day);

    if (take_run_of(rest, " ,-tas").empty()) return std::nullopt;
    const std::size_t zone = std::min({rest.find_first_of("+-z"), rest.find("utc"), rest.find("gmt"), rest.size()});
    const std::optional<std::string> clock = clock_to_iso(rest.substr(0, zone));
    if (!clock) return std::nullopt;
    std::string_view offset = rest.substr(zone);
    if (offset.starts_with("utc") || offset.starts_with("gmt")) offset = offset.size() == 3 ? "Z" : offset.substr(3);
    return fmt::format("{} {}{}", iso_day(*day), *clock, offset);
}

std::string serial_to_iso(double days, bool counts_from_1904, bool with_time) {
    const Seconds seconds = std::llround(days * kDay);
    const cctz::civil_day first = counts_from_1904 ? cctz::civil_day(1904, 1, 1) : cctz::civil_day(1899, 12, 30);
    const std::string day = iso_day(first + seconds / kDay);
    return with_time || seconds % kDay != 0 ? day + " " + iso_clock(seconds % kDay) : day;
}

std::string instant_for_sheet(Time time, const Zone& zone, std::optional<BareDate> bare_date) {
    const cctz::civil_second local = zone.local(time);
    // The second time that the clocks show it.
    if (zone.instant(local) != time) return format_instant(time);
    const cctz::civil_day day(local);
    const Seconds clock = local - cctz::civil_second(day);
    if (clock == 0 && bare_date) return iso_day(bare_date == BareDate::kEndOfDay ? day - 1 : day);
    return iso_day(day) + " " + iso_clock(clock);
}

std::vector<v1::Shift::Day> read_days(std::string_view text) {
    const std::string key = key_of(text);
    if (is_among(key, "daily|everyday|all|todos|todososdias|diario")) return read_days("mon-sun");
    if (is_among(key, "weekdays|workdays|diasuteis")) return read_days("mon-fri");
    if (is_among(key, "weekend|weekends|fimsemana")) return read_days("sat-sun");
    std::set<int> days;
    int previous = 0;
    bool is_range = false;
    const std::string whole = plain(text);
    for (std::string_view rest = whole; !rest.empty();) {
        const std::string_view gap = take_run_of(rest, " ,;/+&.-");
        const std::string_view word = take_run_of(rest, kLetterCharacters);
        if (is_among(word, "feira|and|e|de|from") || (word.empty() && rest.empty())) continue;
        const int day = position_of_name(word, kWeekdayNames);
        const bool joins = is_among(word, "to|through|a|ate");
        is_range = is_range || joins || gap.find('-') != std::string_view::npos || gap == "..";
        if (joins) continue;
        if (day == 0 || (is_range && previous == 0)) return {};
        for (; is_range && previous != day; previous = previous % 7 + 1) days.insert(previous);
        days.insert(previous = day);
        is_range = false;
    }
    std::vector<v1::Shift::Day> week;
    for (const int day : days) {
        if (!is_range) week.push_back(static_cast<v1::Shift::Day>(day));
    }
    return week;
}

}  // namespace takt::sheets
