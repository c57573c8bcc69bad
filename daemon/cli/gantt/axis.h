#pragma once

#include <string>
#include <string_view>

#include "core/check/open_time.h"
#include "daemon/cli/text/plant_clock.h"

/// The chart has no script. Every position is a percentage of a lane's width, and radio buttons choose that width
/// through the style sheet, so bars grow while text keeps its size. A label bears the class of the first zoom level
/// at which it has room.
namespace takt::gantt {

using checking::Span;

/// Each zoom level is this many times as wide as the one before.
constexpr int kZoomStep = 3;
constexpr int kMostZoomLevels = 5;

/// Users' text, safe in an element or a quoted attribute.
std::string escape(std::string_view text);

class Axis {
public:
    /// It offers enough zoom levels to read a bar of `typical` length.
    Axis(const PlantClock& clock, Span period, Seconds typical);

    [[nodiscard]] Span period() const { return period_; }
    [[nodiscard]] int zoom_levels() const { return zoom_levels_; }

    /// From 0 to 100. Times outside the period lie at its edges.
    [[nodiscard]] double percent(Time time) const;
    /// The attributes `x` and `width`.
    [[nodiscard]] std::string extent(Span span) const;
    /// The first zoom level at which the span is this wide, or `zoom_levels()` if none.
    [[nodiscard]] int level_for(Span span, double pixels) const;

    /// The labelled ticks, and their lines through the lanes.
    [[nodiscard]] const std::string& ruler() const { return ruler_; }
    [[nodiscard]] const std::string& grid() const { return grid_; }

private:
    [[nodiscard]] double pixels_per_second(int level) const;
    void add_ticks(const PlantClock& clock, int level);

    Span period_;
    int zoom_levels_ = kMostZoomLevels;
    std::string ruler_;
    std::string grid_;
};

}  // namespace takt::gantt
