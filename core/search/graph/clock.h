#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "core/model/working_time.h"

namespace takt::graph {

/// Seconds from now, on the wall or in working time.
using Tick = std::int32_t;

/// Sums of two ticks must not overflow.
constexpr Tick kFarthestTick = 1 << 29;

/// Converts between wall time and one machine's working time, with a table for each direction and almost no branch.
/// Past its horizon it never closes.
class Clock {
public:
    /// A clock that is always open.
    Clock() : Clock(Intervals{{0, kFarthestTick}}, 0, kFarthestTick) {}
    Clock(const Intervals& open, Time now, Tick horizon);

    /// The working time up to `time`, which is not negative.
    [[nodiscard, gnu::always_inline]] Tick worked_by(Tick time) const {
        const Span* span = &spans_[by_time_[std::min(time, horizon_) >> bits_]];
        while (span->end < time) [[unlikely]]
            ++span;
        return span->before + std::max(0, time - span->start);
    }

    /// The first time by which this much has been worked.
    [[nodiscard, gnu::always_inline]] Tick time_of(Tick worked) const {
        const Span* span = &spans_[by_work_[std::min(worked, horizon_) >> bits_]];
        while (span->after < worked) [[unlikely]]
            ++span;
        return span->start + (worked - span->before);
    }

    /// The share of the time that it is open.
    [[nodiscard]] float openness() const { return openness_; }

private:
    struct Span {
        Tick start;
        Tick end;
        Tick before;
        Tick after;
    };

    std::vector<Span> spans_;
    std::vector<std::int32_t> by_time_;
    std::vector<std::int32_t> by_work_;
    Tick horizon_;
    int bits_ = 0;
    float openness_ = 1;
};

}  // namespace takt::graph
