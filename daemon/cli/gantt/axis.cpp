#include "daemon/cli/gantt/axis.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "proto/values/text.h"

namespace takt::gantt {
namespace {

/// The least width of a lane, as in the style sheet.
constexpr double kLanePixels = 1000;
constexpr double kLeastTickPixels = 52;
/// A date is wider than a time of day.
constexpr double kLeastDatePixels = 76;
constexpr double kReadableBarPixels = 48;

Seconds round_tick_step(double least, bool counts_seconds) {
    constexpr auto kClockSteps =
        std::to_array<Seconds>({1, 2, 5, 10, 15, 30, kMinute, 2 * kMinute, 5 * kMinute, 10 * kMinute, 15 * kMinute,
                                30 * kMinute, kHour, 2 * kHour, 3 * kHour, 6 * kHour, 12 * kHour});
    if (counts_seconds) {
        for (Seconds decade = 1;; decade *= 10) {
            for (const Seconds step : {decade, 2 * decade, 5 * decade}) {
                if (static_cast<double>(step) >= least) return step;
            }
        }
    }
    for (const Seconds step : kClockSteps) {
        if (static_cast<double>(step) >= least) return step;
    }
    const auto days = static_cast<Seconds>(std::ceil(least * kLeastDatePixels / kLeastTickPixels / kDay));
    return (days <= 3 ? days : (days + 6) / 7 * 7) * kDay;
}

/// At round local times, so that they stay on the hour when the clocks change. Weeks begin on Monday.
std::vector<Time> tick_times(const Zone& zone, Span period, Seconds step) {
    const cctz::civil_second origin(1970, 1, step >= 7 * kDay ? 5 : 1);
    std::vector<Time> ticks;
    for (cctz::civil_second local = origin + (zone.local(period.start) - origin) / step * step;; local += step) {
        const Time time = zone.instant(local);
        if (time >= period.end) return ticks;
        if (time >= period.start && (ticks.empty() || time > ticks.back())) ticks.push_back(time);
    }
}

}  // namespace

std::string escape(std::string_view text) {
    std::string safe;
    for (const char letter : printable(text)) {
        if (std::string_view("&<>\"'").find(letter) == std::string_view::npos) {
            safe += letter;
        } else {
            safe += fmt::format("&#{};", static_cast<int>(letter));
        }
    }
    return safe;
}

Axis::Axis(const PlantClock& clock, Span period, Seconds typical) : period_(period) {
    // The margin keeps the last bar off the frame.
    period_.end += (period.end - period.start) / 50 + 1;
    zoom_levels_ =
        std::clamp(level_for({period.start, period.start + typical}, kReadableBarPixels) + 1, 2, kMostZoomLevels);
    for (int level = 0; level < zoom_levels_; ++level) add_ticks(clock, level);
}

double Axis::percent(Time time) const {
    const Seconds offset = std::clamp(time, period_.start, period_.end) - period_.start;
    return 100 * static_cast<double>(offset) / static_cast<double>(period_.end - period_.start);
}

std::string Axis::extent(Span span) const {
    return fmt::format(R"(x="{:.4f}%" width="{:.4f}%")", percent(span.start), percent(span.end) - percent(span.start));
}

double Axis::pixels_per_second(int level) const {
    return kLanePixels * std::pow(kZoomStep, level) / static_cast<double>(period_.end - period_.start);
}

int Axis::level_for(Span span, double pixels) const {
    const auto length = static_cast<double>(std::min(span.end, period_.end) - std::max(span.start, period_.start));
    int level = 0;
    while (level < zoom_levels_ && length * pixels_per_second(level) < pixels) ++level;
    return level;
}

void Axis::add_ticks(const PlantClock& clock, int level) {
    const Seconds step = round_tick_step(kLeastTickPixels / pixels_per_second(level), clock.counts_seconds());
    const bool has_hours = !clock.counts_seconds() && step < kDay;
    const std::string date = step >= 28 * kDay ? "%Y-%m-%d" : "%a %d %b";
    const std::string hour = step < kMinute ? "%H:%M:%S" : "%H:%M";
    const std::string group = fmt::format(R"(<g class="at{}">)", level);
    ruler_ += group;
    grid_ += group;
    const std::vector<Time> ticks = tick_times(clock.counts_seconds() ? Zone() : clock.zone(), period_, step);
    for (std::size_t index = 0; index < ticks.size(); ++index) {
        const Time time = ticks[index];
        const bool begins_day = has_hours && !clock.is_same_day(time - 1, time);
        const bool has_room = index + 2 >= ticks.size() || clock.is_same_day(time, ticks[index + 1]);
        grid_ += fmt::format(R"(<line{0} x1="{1:.4f}%" x2="{1:.4f}%" y2="100%"/>)", begins_day ? R"( class="day")" : "",
                             percent(time));
        if (static_cast<double>(period_.end - time) * pixels_per_second(level) < kLeastTickPixels) continue;
        ruler_ += fmt::format(
            R"(<line x1="{0:.4f}%" x2="{0:.4f}%" y1="24" y2="38"/><text x="{0:.4f}%" dx="3" y="31">{1}</text>)",
            percent(time), clock.show(time, has_hours ? hour : date));
        // A close view repeats the date, so that one is always in sight.
        if (begins_day || (has_hours && has_room && (index == 0 || (step < kHour && index % 12 == 0)))) {
            ruler_ += fmt::format(R"(<text class="day" x="{:.4f}%" dx="3" y="15">{}</text>)", percent(time),
                                  clock.show(time, date));
        }
    }
    ruler_ += "</g>";
    grid_ += "</g>";
}

}  // namespace takt::gantt
