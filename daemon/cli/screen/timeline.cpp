#include "daemon/cli/screen/timeline.h"

#include <algorithm>
#include <array>
#include <functional>

#include "daemon/cli/screen/terminal.h"
#include "proto/values/text.h"

namespace takt {
namespace {

/// Of the 256 colours, those that read on both dark and light backgrounds. Red is kept for trouble.
constexpr std::array kOrderColours{33, 37, 39, 41, 69, 72, 99, 106, 135, 142, 170, 173, 178, 208};
/// Few and far apart, so that the scale seldom changes.
constexpr std::array<Seconds, 7> kColumnSpans{1, 15, 2 * kMinute, 15 * kMinute, kHour, 6 * kHour, kDay};
constexpr Seconds kColumnsInTypicalBar = 12;
constexpr std::size_t kColumnsBetweenMarks = 7;

Seconds fitting_column_span(const PlantView& view) {
    std::vector<Seconds> lengths;
    for (const auto& [machine, list] : view.lists) {
        for (const auto& entry : list.entries()) lengths.push_back(to_time(entry.end()) - to_time(entry.setup_start()));
    }
    if (lengths.empty()) return kHour;
    const auto median = lengths.begin() + std::ssize(lengths) / 2;
    std::ranges::nth_element(lengths, median);
    return *std::lower_bound(kColumnSpans.begin(), kColumnSpans.end() - 1, *median / kColumnsInTypicalBar);
}

std::string repeated(std::string_view piece, std::size_t count) {
    std::string text;
    for (; count > 0; --count) text += piece;
    return text;
}

/// The order's id if it fits, else its last part, as "1004" of "WO-1004", else nothing.
std::string bar_label(const std::string& order, std::size_t room) {
    const std::string whole = printable(order);
    for (const std::string& label : {whole, whole.substr(whole.find_last_of("-/_ ") + 1)}) {
        if (display_width(label) < room) return label;
    }
    return {};
}

}  // namespace

Timeline::Timeline(const PlantView& view, std::size_t columns)
    : zone_(view.zone), begin_(view.now()), columns_(columns), column_span_(fitting_column_span(view)) {}

std::size_t Timeline::column_of(Time time) const {
    const Seconds nearest = (time - begin_ + column_span_ / 2) / column_span_;
    return static_cast<std::size_t>(std::clamp<Seconds>(nearest, 0, static_cast<Seconds>(columns_)));
}

std::string Timeline::axis() const {
    // A mark stands wherever its own text changes.
    const char* pattern = "%a %d";
    if (column_span_ < kHour) pattern = column_span_ < kMinute ? "%H:%M" : "%H:00";
    std::string line;
    std::string previous = zone_.format(begin_, pattern);
    std::size_t used = 0;
    for (std::size_t column = 1; column + kColumnsBetweenMarks <= columns_; ++column) {
        std::string mark = zone_.format(begin_ + static_cast<Seconds>(column) * column_span_, pattern);
        if (mark != previous && (used == 0 || column > used)) {
            line.append(column - used, ' ').append("╷").append(mark);
            used = column + 1 + mark.size();
        }
        previous = std::move(mark);
    }
    return styled("2", line);
}

std::string Timeline::bars(const v1::DispatchList& list) const {
    std::string line;
    std::size_t used = 0;
    for (const v1::DispatchEntry& entry : list.entries()) {
        const auto column_after_used = [&](const google::protobuf::Timestamp& time) {
            return std::max(used, column_of(to_time(time)));
        };
        const auto extend = [&](std::string_view piece, const google::protobuf::Timestamp& until) {
            const std::size_t from = std::exchange(used, column_after_used(until));
            return repeated(piece, used - from);
        };
        std::string bar = extend(" ", entry.setup_start());
        bar += extend(entry.cleaning() ? "▓" : "░", entry.setup_end());
        bar += extend(" ", entry.start());
        const std::string label = bar_label(entry.load() == 0 ? entry.order() : fmt::format("load {}", entry.load()),
                                            column_after_used(entry.end()) - used);
        used += display_width(label);
        std::string work = extend("━", entry.end());
        // Half a column of air keeps two bars apart where there is no colour.
        if (!work.empty()) work.replace(work.rfind("━"), std::string::npos, "╸");
        bar += label + work;
        const int colour = kOrderColours[std::hash<std::string>{}(entry.order()) % kOrderColours.size()];
        if (!bar.empty()) line += styled(fmt::format("38;5;{}", colour), bar);
    }
    return line;
}

}  // namespace takt
