#pragma once

#include <vector>

#include "core/search/graph/window.h"

namespace takt::graph {

/// A solution: a way for each node, and one list that gives every machine its sequence.
struct Solution {
    std::vector<NodeId> list;
    std::vector<std::int32_t> ways;
    double objective = 0;
};

/// A whole solution in time.
class GraphTimes {
public:
    struct Entry {
        Finish finish;
        Tick setup = 0;
        /// When its setup begins, but not before the turn of any node that it waits for. Crews serve in this order.
        Tick turn = 0;
        NodeId previous = kNoNode;
        /// The latest start that makes no order late or later, on its machine's clock.
        Tick latest_start = 0;
    };

    GraphTimes(const OperationGraph& network, std::span<const Choice> start, Tick safety_margin);

    /// Times the solution, and sorts its list by time.
    void retime();

    /// Works out the latest starts.
    void measure_slack();

    /// Prepares the window to improve this part of the list without harm to the rest: whatever leaves the window is
    /// charged a little for any delay, and prohibitively once it makes an order late or later.
    void cut_out(std::size_t first, std::size_t last, Window& window) const;
    void put_back(std::size_t first, const Window& window);

    [[nodiscard]] const Solution& solution() const { return solution_; }
    void set_solution(const Solution& solution);
    [[nodiscard]] std::vector<Choice> choices() const;

private:
    [[nodiscard]] const Way& way(NodeId node) const { return network_.nodes()[node].ways[solution_.ways[node]]; }
    /// The node's own hinges, and those that stand for the makespan and the maximum lateness: a maximum has no slope
    /// for all but one order, so every order is charged for ending later than `margin` before it.
    [[nodiscard]] std::vector<Hinge> hinges_of(const Node& node, Tick margin) const;
    void add_safety_margin(Window& window, NodeId id) const;
    void add_exit(Window& window, CellId cell, NodeId later, const Clock* clock, Tick shift) const;

    const OperationGraph& network_;
    Solution solution_;
    std::vector<Entry> entries_;
    std::vector<std::uint64_t> keys_;
    Tick safety_margin_;
    Tick makespan_ = 0;
    Seconds max_lateness_ = 0;
    /// What a second's delay to every order would cost at most, and a share of the part that is certain.
    float steepest_ = 0;
    float gentle_ = 0;
};

}  // namespace takt::graph
