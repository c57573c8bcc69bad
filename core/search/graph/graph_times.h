#pragma once

#include <vector>

#include "core/search/graph/window.h"

namespace takt::graph {

/// A solution: an option for each operation, and one list that gives every machine its sequence.
struct GraphSolution {
    std::vector<GraphIndex> list;
    std::vector<std::int32_t> options;
    double objective = 0;
};

/// A whole solution in time.
class GraphTimes {
public:
    struct Entry {
        Finish finish;
        Tick setup = 0;
        /// When its setup begins, but not before the turn of one that it waits for. Crews serve in this order.
        Tick turn = 0;
        GraphIndex previous = kNoOperation;
        /// The latest start that makes no order late or later, on its machine's clock.
        Tick latest_start = 0;
    };

    GraphTimes(const OperationGraph& graph, std::span<const Choice> start, Tick safety_margin);

    /// Times the solution, and sorts its list by time.
    void retime();

    /// Works out the latest starts.
    void measure_slack();

    /// Prepares the window to improve this part of the list without harm to the rest: whatever leaves the window is
    /// charged a little for any delay, and prohibitively once it makes an order late or later.
    void cut_out(std::size_t first, std::size_t last, Window& window) const;
    void put_back(std::size_t first, const Window& window);

    [[nodiscard]] const GraphSolution& solution() const { return solution_; }
    void set_solution(const GraphSolution& solution);
    [[nodiscard]] std::vector<Choice> choices() const;

private:
    [[nodiscard]] const GraphOption& option(GraphIndex operation) const {
        return graph_.operations()[operation].options[solution_.options[operation]];
    }
    /// The operation's own hinges, and those that stand for the makespan and the maximum lateness: a maximum has no
    /// slope for all but one order, so every order is charged for ending later than `margin` before it.
    [[nodiscard]] std::vector<Hinge> hinges_of(const GraphOperation& operation, Tick margin) const;
    void add_safety_margin(Window& window, GraphIndex id) const;
    void add_exit(Window& window, CellId cell, GraphIndex later, const Clock* clock, Tick shift) const;

    const OperationGraph& graph_;
    GraphSolution solution_;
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
