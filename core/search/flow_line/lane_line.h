#pragma once

#include <array>
#include <variant>

#include "core/search/flow_line/flow_line.h"

namespace takt {

/// Jobs are priced in groups, one to each vector lane. The size is the same on every processor, and so are the results.
constexpr std::int32_t kGroupSize = 32;

template <typename Tick>
struct alignas(64) LaneRow {
    std::array<Tick, kGroupSize> lanes{};
};

/// One direction of a line, laid out for vector loads.
template <typename Tick>
struct LaneTables {
    explicit LaneTables(const FlowLine& line);

    /// As in FlowLine.
    std::vector<Tick> work;
    std::vector<Tick> setups;
    /// By group and machine.
    std::vector<LaneRow<Tick>> group_work;
    /// By group, job before and machine.
    std::vector<LaneRow<Tick>> group_setups;
    std::vector<LaneRow<Tick>> group_releases;
};

/// A line without no-wait steps, in both directions. Threads share one.
struct LaneLine {
    template <typename Tick>
    using Directions = std::array<LaneTables<Tick>, 2>;
    using Tables = std::variant<Directions<std::uint16_t>, Directions<std::int32_t>>;

    /// Takes 16-bit lanes if they hold `known_makespan` with room to spare. Longer times then read as 65,535.
    LaneLine(const FlowLine& line, std::int32_t known_makespan);

    [[nodiscard]] std::int32_t groups() const { return (lines[0].jobs + kGroupSize - 1) / kGroupSize; }

    /// Forward, and mirrored.
    std::array<FlowLine, 2> lines;
    Tables tables;
};

}  // namespace takt
