#include "proto/values/zone.h"

#include <algorithm>
#include <cctype>
#include <charconv>

namespace takt {
namespace {

cctz::time_point<cctz::seconds> as_time_point(Time time) {
    return cctz::time_point<cctz::seconds>(cctz::seconds(time));
}

// The library opens a name as a path, and "localtime" would make a plan depend on the host.
bool looks_like_zone_name(const std::string& name) {
    const auto allowed = [](unsigned char c) {
        return std::isalnum(c) != 0 || std::string_view("/_+-").find(static_cast<char>(c)) != std::string_view::npos;
    };
    return name.front() != '/' && name != "localtime" && std::ranges::all_of(name, allowed);
}

}  // namespace

std::optional<Zone> Zone::named(const std::string& name) {
    Zone found;
    if (name.empty()) return found;
    if (!looks_like_zone_name(name) || !cctz::load_time_zone(name, &found.zone_)) return std::nullopt;
    return found;
}

Time Zone::instant(cctz::civil_second local) const { return zone_.lookup(local).pre.time_since_epoch().count(); }

cctz::civil_second Zone::local(Time time) const { return cctz::convert(as_time_point(time), zone_); }

std::string Zone::format(Time time, const std::string& pattern) const {
    return cctz::format(pattern, as_time_point(time), zone_);
}

std::optional<Seconds> parse_time_of_day(std::string_view text) {
    Seconds total = 0;
    for (const Seconds unit : {kHour, kMinute, Seconds{1}}) {
        const std::string_view digits = text.substr(0, text.find(':'));
        unsigned value = 0;
        const bool whole = std::from_chars(digits.begin(), digits.end(), value).ptr == digits.end();
        const bool sized = digits.size() == 2 || (unit == kHour && digits.size() == 1);
        if (!whole || !sized || value >= 60) return std::nullopt;
        total += value * unit;
        if (digits.size() == text.size()) return unit != kHour && total <= kDay ? std::optional(total) : std::nullopt;
        text.remove_prefix(digits.size() + 1);
    }
    return std::nullopt;
}

}  // namespace takt
