#pragma once

#include <span>
#include <vector>

#include "core/search/graph/machine_prices.h"

namespace takt::graph {

/// A cell of a window. Cell 0 stands for none, and may be read and marked like any other.
using CellId = std::int32_t;

/// A part of a plan, cut out so that a change to it is priced in time that does not grow with the plant. What comes
/// before it is fixed. What comes after it is not timed at all, and shows only as costs on the arcs that leave it.
///
/// Cells have seats in a sparse array, in an order that keeps to every arc. After a change, only the cells whose
/// predecessors moved are timed, seat by seat, from a bitmap.
class Window {
public:
    struct Cell {
        Finish finish;
        Tick release = 0;
        Tick wait = 0;
        Tick setup = 0;
        Tick work = 0;
        /// Its neighbours on the machine, and in its lot if it has no more than one on each side.
        CellId previous = 0;
        CellId next = 0;
        CellId earlier = 0;
        CellId later = 0;
        std::int32_t seat = 0;
        float rate = 0;
        const Clock* clock = nullptr;
        std::uint16_t term_count = 0;
        /// It has several neighbours in its lot, or an option that is not plain.
        bool is_special = false;
        bool is_present = false;
        /// With machine prices: it may not keep the step before it waiting, or its follower may not.
        bool is_awaited = false;
        bool awaits = false;
        float wait_cost = 0;
        std::int32_t first_term = 0;
        /// With machine prices: the next operation of its lot, present or not.
        GraphIndex follower = kNoOperation;

        float link_cost = 0;
        SetupState state;
        OperationIndex source;
        const GraphOperation* operation = nullptr;
        const GraphOption* option = nullptr;
    };

    /// A hinge with a corner that is rounded over `blur` to either side, on a clock.
    struct Term {
        const Clock* clock = nullptr;
        Tick shift = 0;
        Tick at = 0;
        float blur = 0.5F;
        float slope = 0;
        float step = 0;
    };

    explicit Window(const OperationGraph& graph) : graph_(graph), cell_ids_(graph.operations().size()) {}

    /// To fill it: open, describe what surrounds it, append the cells in an order that keeps to every arc, and close.
    void open(std::span<const GraphIndex> members);
    void set_origin(MachineIndex machine, const Origin& origin);
    /// The operation that follows the window on its machine.
    void set_sequel(const GraphOperation& operation, const GraphOption& option);
    void hold_back(CellId cell, Tick release) { cells_[cell].release = std::max(cells_[cell].release, release); }
    /// A cell's terms must be added one after another. A tail's count in its machine's working time.
    void add_term(CellId cell, const Term& term);
    void add_costs(CellId cell, const EndCosts& costs);
    /// Lets the last cells of each lot come and go. What is absent is left to the machine prices, from `horizon` on.
    /// A step that is kept waiting beyond its successor's patience costs `wait_price` for each second.
    void set_prices(const MachinePrices& machine_prices, Tick horizon, float wait_price);
    void append(CellId id, const GraphOption& option);
    void close();

    /// The present cells, in the order of their seats.
    [[nodiscard]] std::vector<std::pair<GraphIndex, const GraphOption*>> list() const;
    /// Seats the cells afresh in the order of their times, `share` of the way back from end to start.
    void reseat(float share);

    [[nodiscard]] const OperationGraph& graph() const { return graph_; }
    [[nodiscard]] const Cell& operator[](CellId cell) const { return cells_[cell]; }
    /// Cells 1 to size() are the operations. Each machine has one more before them, and one after.
    [[nodiscard]] CellId size() const { return size_; }
    [[nodiscard]] CellId head(MachineIndex machine) const { return size_ + 1 + 2 * machine.value; }
    [[nodiscard]] CellId tail(MachineIndex machine) const { return head(machine) + 1; }
    [[nodiscard]] CellId cell_of(GraphIndex operation) const {
        return operation == kNoOperation ? 0 : cell_ids_[operation];
    }
    [[nodiscard]] const std::vector<CellId>& present() const { return present_; }
    /// With machine prices: the first cell of each lot.
    [[nodiscard]] const std::vector<CellId>& lots() const { return lots_; }
    [[nodiscard]] Tick horizon() const { return horizon_; }
    [[nodiscard]] Tick ready(CellId cell) const {
        const Cell& earlier = cells_[last_predecessor(cell)];
        return std::max(cells_[cell].release, earlier.finish.end + earlier.wait);
    }
    [[nodiscard]] bool is_operation(CellId cell) const { return cell > 0 && cell <= size_; }

    /// The neighbour in its lot that has the nearest seat.
    [[nodiscard]] CellId last_predecessor(CellId cell) const;
    [[nodiscard]] CellId first_successor(CellId cell) const;

    /// A change is any number of these, which must leave every present cell attached and the seats in order.
    /// A cell comes in detached, and only the last present one of a lot may go.
    void admit(CellId id);
    void dismiss(CellId id);
    void detach(CellId id);
    void attach(CellId id, const GraphOption& option, CellId previous);
    /// Strictly between two seats, leaving room for `followers`. False if there is none free.
    bool seat_between(CellId id, std::int32_t low, std::int32_t high, int followers);

    /// Times the change and returns its whole cost.
    float evaluate();
    void keep();
    void undo();

    /// The cost of the whole window, summed afresh, for checking `evaluate`. Throws if a cell's time is out of date.
    struct Total {
        double cost = 0;
        /// How far `evaluate` may be from a difference of two totals.
        double slack = 0;
    };
    [[nodiscard]] Total total() const;

    /// Cells timed so far.
    [[nodiscard]] std::uint64_t work_done() const { return work_done_; }

private:
    struct Moved {
        CellId cell;
        Finish finish;
    };

    [[nodiscard]] float cost_to_go(GraphIndex operation, Tick ready) const;
    [[nodiscard]] float presence_cost(CellId id) const;
    [[nodiscard]] float wait_cost(GraphIndex operation, Tick ready, Tick start) const;
    [[nodiscard]] float wait_cost(CellId id, Finish finish) const;
    void enrol(CellId id);
    void forget();
    void relink(CellId id);
    Cell& edit(CellId cell);
    void mark(CellId cell) { dirty_[cells_[cell].seat >> 6] |= std::uint64_t{1} << (cells_[cell].seat & 63); }
    [[nodiscard]] Finish special_finish(const Cell& cell) const;
    [[nodiscard]] float term_cost(const Cell& cell, Tick end) const;
    [[nodiscard]] Finish finish_of(CellId id) const;
    float retime(CellId id);

    const OperationGraph& graph_;
    const MachinePrices* machine_prices_ = nullptr;
    Tick horizon_ = INT32_MAX;
    float wait_price_ = 0;
    std::vector<CellId> present_;
    std::vector<CellId> lots_;
    std::int32_t seat_limit_ = 0;
    CellId size_ = 0;
    std::vector<Cell> cells_;
    std::vector<Term> terms_;
    /// For each operation of the graph.
    std::vector<CellId> cell_ids_;
    std::vector<GraphIndex> members_;
    std::vector<CellId> seats_;
    std::vector<std::uint64_t> dirty_;
    std::vector<std::uint64_t> keys_;

    std::vector<std::pair<CellId, Cell>> edited_;
    std::vector<std::pair<CellId, float>> wait_costs_before_;
    std::vector<Moved> moved_;
    std::size_t moved_count_ = 0;
    float direct_cost_ = 0;
    std::uint64_t work_done_ = 0;
};

}  // namespace takt::graph
