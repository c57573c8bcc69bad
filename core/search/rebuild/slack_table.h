#pragma once

#include <vector>

#include "core/search/rebuild/sequencing.h"
#include "core/search/rebuild/slack_kernels.h"

namespace takt::graph {

/// For each operation, how much working time it may lose before each order ends later: the tails of Mati,
/// Dauzère-Pérès and Lahlou (2011), one for each order. A delay to any operations is then priced in a few vector
/// instructions, and an order that several of them reach is charged once.
///
/// A small plan also gets a column for each operation, so that what one inserted step delays is known to the next.
class SlackTable {
public:
    explicit SlackTable(const OperationGraph& graph);

    /// Leaves out the operations that end before `from`.
    void measure(const Sequencing& sequencing, Tick from);

    [[nodiscard]] std::int32_t width() const { return layout_.width; }
    [[nodiscard]] bool tracks_operations() const { return layout_.width > layout_.priced; }
    [[nodiscard]] const std::vector<Block>& no_delays() const { return no_delays_; }
    [[nodiscard]] Push no_push() const { return {row_at(spare_row_)}; }
    [[nodiscard]] Push push(const Sequencing::Node& node, Tick delay) const {
        return {row_at(node.row), static_cast<float>(delay)};
    }

    void spread(const Block* delays, const Pushes& pushes, Block* result) const {
        kernels_.spread(delays, pushes, 0, layout_.width, result);
    }
    /// The rise of the objective. A delay that leaves the makespan alone counts as a fall, by the slack that is left.
    [[nodiscard]] float price(const Block* delays, const Pushes& pushes) const {
        return unit_ * static_cast<float>(kernels_.price(delays, pushes, terms_.data(), layout_.priced, hinges_));
    }
    /// The part of it that falls on one order, given the operation that ends it.
    [[nodiscard]] float price_for(GraphIndex end, const Block* delays, const Pushes& pushes) const;

    /// These two need `tracks_operations`.
    [[nodiscard]] Tick delay_of(const Block* delays, const Sequencing::Node& node) const {
        return static_cast<Tick>(cell(delays, layout_.priced * kBlockSize + node.row));
    }
    [[nodiscard]] float slack_between(const Sequencing::Node& from, const Sequencing::Node& to) const {
        return cell(row_at(from.row), layout_.priced * kBlockSize + to.row);
    }

    [[nodiscard]] std::uint64_t work_done() const { return work_done_; }

private:
    [[nodiscard]] const Block* row_at(std::int32_t row) const { return &rows_[std::size_t{1} * row * layout_.width]; }
    [[nodiscard]] static float cell(const Block* row, std::uint32_t column) {
        return row[column / kBlockSize].lanes[column % kBlockSize];
    }
    float& term(std::int32_t column, std::int32_t kind);
    void add_arc(std::int32_t row, const Sequencing::Node& to, Tick slack);
    void add_rare_arcs(const Sequencing& sequencing, GraphIndex id);
    void add_costs(const Sequencing& sequencing, GraphIndex id);
    void seed(std::int32_t column, Tick slack);

    const OperationGraph& graph_;
    SlackKernels kernels_;
    /// By operation: its column, or -1. The makespan's and the greatest lateness's come first.
    std::vector<std::int32_t> columns_;
    RowLayout layout_;
    std::int32_t hinges_ = 0;
    /// The row that reaches nothing.
    std::int32_t spare_row_;
    /// What one unit of a kernel's price is worth.
    float unit_;
    std::vector<Block> rows_;
    std::vector<Block> terms_;
    std::vector<Block> no_delays_;
    std::vector<RowMerge> merges_;
    std::vector<CellSeed> seeds_;
    std::uint64_t work_done_ = 0;
};

}  // namespace takt::graph
