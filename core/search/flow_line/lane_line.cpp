#include "core/search/flow_line/lane_line.h"

#include <algorithm>
#include <limits>

namespace takt {
namespace {

template <typename Tick>
LaneLine::Tables lay_out_lanes(const std::array<FlowLine, 2>& lines) {
    return LaneLine::Directions<Tick>{LaneTables<Tick>(lines[0]), LaneTables<Tick>(lines[1])};
}

constexpr std::int32_t kLongestInNarrowLanes = 60'000;

}  // namespace

template <typename Tick>
LaneTables<Tick>::LaneTables(const FlowLine& line) : work(line.work.size()), setups(line.setups.size()) {
    const auto narrow = [](std::int32_t time) {
        return static_cast<Tick>(std::min<std::int32_t>(time, std::numeric_limits<Tick>::max()));
    };
    std::ranges::transform(line.work, work.begin(), narrow);
    std::ranges::transform(line.setups, setups.begin(), narrow);
    const std::size_t groups = (line.jobs + kGroupSize - 1) / kGroupSize;
    group_work.resize(groups * line.machines);
    group_releases.resize(groups);
    for (std::int32_t job = 0; job < line.jobs; ++job) {
        group_releases[job / kGroupSize].lanes[job % kGroupSize] = narrow(line.releases[job]);
        LaneRow<Tick>* rows = &group_work[job / kGroupSize * line.machines];
        for (std::int32_t machine = 0; machine < line.machines; ++machine) {
            rows[machine].lanes[job % kGroupSize] = narrow(line.work_of(job)[machine]);
        }
    }
    if (setups.empty()) return;
    group_setups.resize(groups * (line.jobs + 1) * line.machines);
    for (std::int32_t before = 0; before <= line.jobs; ++before) {
        for (std::int32_t job = 0; job < line.jobs; ++job) {
            LaneRow<Tick>* rows = &group_setups[line.setup_row(job / kGroupSize, before)];
            const Tick* times = &setups[line.setup_row(before, job)];
            for (std::int32_t machine = 0; machine < line.machines; ++machine) {
                rows[machine].lanes[job % kGroupSize] = times[machine];
            }
        }
    }
}

LaneLine::LaneLine(const FlowLine& line, std::int32_t known_makespan)
    : lines{line, line.mirrored()},
      tables(known_makespan <= kLongestInNarrowLanes ? lay_out_lanes<std::uint16_t>(lines)
                                                     : lay_out_lanes<std::int32_t>(lines)) {}

}  // namespace takt
