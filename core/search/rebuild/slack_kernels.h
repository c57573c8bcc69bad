#pragma once

#include <array>
#include <cstdint>
#include <span>

/// The inner loops of the SlackTable, with one column in each vector lane. Highway picks the instructions at run time.
/// No result depends on its choice.
namespace takt::graph {

constexpr std::int32_t kBlockSize = 16;
/// The slack towards what a delay never reaches.
constexpr float kUnreached = 1e30F;

struct alignas(64) Block {
    std::array<float, kBlockSize> lanes{};
};

/// Makes a row the lesser of two others, each with the slack of the arc that leads to it. Then it lowers the next
/// `seeds` cells.
struct RowMerge {
    std::int32_t row = 0;
    std::array<std::int32_t, 2> sources{};
    std::array<float, 2> slacks{};
    std::int32_t seeds = 0;
};

struct CellSeed {
    std::int32_t column = 0;
    float slack = 0;
};

/// A delay to the operation of a row.
struct Push {
    const Block* slacks = nullptr;
    float delay = 0;
};
using Pushes = std::array<Push, 4>;

/// A row has `priced` blocks of columns with a cost, and then, up to `width`, a column for each row. Of those, the
/// blocks before its own are never written.
struct RowLayout {
    std::int32_t priced = 0;
    std::int32_t width = 0;
};

struct SlackKernels {
    void (*merge_rows)(Block* rows, RowLayout layout, std::span<const RowMerge> merges, const CellSeed* seeds);
    /// The delays that follow from earlier ones and the pushes, in the blocks from `first` to just before `last`.
    void (*spread)(const Block* delays, const Pushes& pushes, std::int32_t first, std::int32_t last, Block* result);
    /// What they cost. For each block, `terms` has the rates, and then `hinges` times the corners, slopes and steps.
    /// Each column's cost is cut to a whole number, so that the order of adding does not matter.
    std::int32_t (*price)(const Block* delays, const Pushes& pushes, const Block* terms, std::int32_t blocks,
                          std::int32_t hinges);
};

SlackKernels slack_kernels();

}  // namespace takt::graph
