#include "core/search/graph/clock.h"

namespace takt::graph {

Clock::Clock(const Intervals& open, Time now, Tick horizon) : horizon_(horizon) {
    Tick worked = 0;
    for (const Interval& interval : open) {
        const auto start = static_cast<Tick>(interval.start - now);
        const auto end = static_cast<Tick>(interval.end - now);
        spans_.push_back({start, end, worked, worked + end - start});
        worked += end - start;
    }
    openness_ = std::max(0.01F, static_cast<float>(worked) / static_cast<float>(horizon));
    spans_.push_back({horizon, INT32_MAX, worked, INT32_MAX});

    constexpr std::int64_t kCellsForEachSpan = 32;
    while ((horizon >> bits_) > kCellsForEachSpan * std::ssize(open) + 1) ++bits_;
    std::int32_t in_time = 0;
    std::int32_t in_work = 0;
    for (std::int64_t tick = 0; tick <= horizon; tick += std::int64_t{1} << bits_) {
        while (spans_[in_time].end < tick) ++in_time;
        while (spans_[in_work].after < tick) ++in_work;
        by_time_.push_back(in_time);
        by_work_.push_back(in_work);
    }
}

}  // namespace takt::graph
