#pragma once

#include <cstddef>
#include <string>

#include "daemon/cli/screen/plant_view.h"

namespace takt {

/// Draws dispatch lists as bars from the plan's `now` on, at a scale that suits the length of the plant's jobs.
class Timeline {
public:
    Timeline(const PlantView& view, std::size_t columns);

    /// Days or hours, to stand above the bars.
    [[nodiscard]] std::string axis() const;

    /// Setups are shaded, and cleanings more darkly. An order has one colour on every machine, and its id on each bar
    /// that has room for it.
    [[nodiscard]] std::string bars(const v1::DispatchList& list) const;

private:
    [[nodiscard]] std::size_t column_of(Time time) const;

    Zone zone_;
    Time begin_;
    std::size_t columns_;
    Seconds column_span_;
};

}  // namespace takt
