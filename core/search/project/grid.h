#pragma once

#include <array>
#include <cstdint>
#include <numeric>
#include <vector>

#include "core/search/project/project_graph.h"

namespace takt::project {

/// What is left of each resource in each unit of time.
struct Grid {
    /// Time comes in blocks of this many units. Vectors always cover whole blocks, since a load that straddles an
    /// earlier store has to wait for it.
    static constexpr std::int32_t kBlock = 64;
    static constexpr std::int32_t kLongestDuration = 32;
    /// Resources come in groups of this many, so that the loop over a group unrolls.
    static constexpr std::int32_t kGroup = 4;

    /// 0, 1, 2 and so on.
    static constexpr std::array<std::int8_t, kBlock> kUnits = [] {
        std::array<std::int8_t, kBlock> units{};
        std::iota(units.begin(), units.end(), 0);
        return units;
    }();

    struct alignas(kBlock) Tile {
        std::array<std::array<std::int8_t, kBlock>, kGroup> room{};
    };

    /// An operation's needs in one group, each four times over to fill a 32-bit lane.
    using Amounts = std::array<std::uint32_t, kGroup>;

    ProjectGraph graph;
    std::int32_t groups = 0;
    /// By block and group.
    std::vector<Tile> tiles;
    /// By operation and group.
    std::vector<Amounts> amounts;
    /// By duration: shifts that add up to one less, each at most doubling the length of the run of bits tested.
    std::array<std::array<std::uint8_t, 5>, kLongestDuration + 1> shifts{};
};

}  // namespace takt::project
