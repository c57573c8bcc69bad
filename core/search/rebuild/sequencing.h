#pragma once

#include <vector>

#include "core/search/graph/operation_graph.h"

namespace takt::graph {

/// One solution of an OperationGraph: a sequence for each machine and tool, and the times that follow from them.
///
/// It knows calendars, setups, loads, overlap and lots that hold their machine. What other rules make an operation wait
/// is copied from the timed plan as a `lag`, so the times are true until the first change and estimates after it.
class Sequencing {
public:
    struct Node {
        Finish finish;
        Tick release = 0;
        /// Since the end of `earlier`.
        Tick wait = 0;
        Tick setup = 0;
        Tick work = 0;
        Tick lag = 0;
        /// Its neighbours in its lot, if it has no more than one on that side, on its machine, and with its tool.
        GraphIndex earlier = 0;
        GraphIndex later = 0;
        GraphIndex previous = 0;
        GraphIndex next = 0;
        GraphIndex tool_previous = 0;
        GraphIndex tool_next = 0;
        /// Its position in `order`, or that of the first of those that start with it: a load, or a ring of swaps.
        std::int32_t row = 0;
        float link_cost = 0;
        Hold hold = Hold::kNone;
        /// It waits for more than `earlier` and `previous`, or does not simply take its time on its clock.
        bool is_special = false;
        /// It is in no sequence, and is timed as if its fastest machine were free.
        bool is_freed = false;
        bool joins_load = false;
        const GraphOption* option = nullptr;
    };

    /// Where an operation goes.
    struct Place {
        const GraphOption* option = nullptr;
        GraphIndex previous = 0;
        GraphIndex tool_previous = 0;
        bool joins_load = false;
    };

    explicit Sequencing(const OperationGraph& graph);

    /// From a timed plan that holds all the graph's operations. False if its list is no solution here.
    bool load(const TimedPlan& timed);
    void append_choices(std::vector<Choice>& choices) const;

    void free(GraphIndex id);
    void put(GraphIndex id, const Place& place);
    /// Brings the times up to date. False if the sequences wait for each other.
    bool retime();
    /// Puts the order back into that of time. Where resources are served in the order of the list, that would change
    /// what nobody asked to change, so there only the operations that have `moved` leave the order that they had.
    void sort(const Sequencing& former, std::span<const GraphIndex> moved);

    [[nodiscard]] double objective() const { return objective_; }
    [[nodiscard]] Tick makespan() const { return makespan_; }
    [[nodiscard]] Tick max_lateness() const { return max_lateness_; }
    /// Each operation comes after all that it waits for.
    [[nodiscard]] const std::vector<GraphIndex>& order() const { return order_; }

    /// The operations are followed by one node that stands for none, and by the first of each sequence.
    [[nodiscard]] const Node& operator[](GraphIndex id) const { return nodes_[id]; }
    [[nodiscard]] GraphIndex none() const { return none_; }
    [[nodiscard]] GraphIndex head(MachineIndex machine) const { return none_ + 1 + machine.value; }
    [[nodiscard]] GraphIndex head(ResourceIndex tool) const { return tool ? first_tool_ + tool.value : none_; }

    /// When its work could begin but for its lag, on its own clock.
    [[nodiscard]] static Tick begin_of(const Node& node) { return node.finish.worked - node.work - node.lag; }
    [[nodiscard]] Tick start_of(const Node& node) const {
        return graph_->start_of(*node.option, node.finish, node.work);
    }
    /// The operation whose start or end takes this one's lot out of its machine.
    [[nodiscard]] GraphIndex gate_of(GraphIndex id) const {
        return nodes_[id].hold == Hold::kNone ? id : nodes_[id].later;
    }
    [[nodiscard]] Tick leave_of(GraphIndex id) const {
        const Node& gate = nodes_[gate_of(id)];
        return nodes_[id].hold == Hold::kUntilNextStarts ? start_of(gate) : gate.finish.end;
    }
    /// What the operation takes with this option behind `previous`, which is in a sequence or stands for its head.
    [[nodiscard]] OperationGraph::Link link(GraphIndex id, const GraphOption& option, GraphIndex previous) const;

private:
    void sort_by_start();
    void relink(GraphIndex id);
    void touch(GraphIndex id);
    void time_from(std::int32_t first);
    void time_or_park(GraphIndex id);
    void emit(GraphIndex id, std::int32_t row);
    GraphIndex time_group(GraphIndex id);
    void gather_group(GraphIndex id);
    [[nodiscard]] GraphIndex untimed_source(GraphIndex id, bool needs_machine) const;
    [[nodiscard]] Tick ready_of(GraphIndex id) const;
    [[nodiscard]] Finish free_for(GraphIndex id) const;
    void add_lag(GraphIndex id);
    void add_up();

    const OperationGraph* graph_;
    GraphIndex none_;
    GraphIndex first_tool_;
    std::vector<Node> nodes_;
    std::vector<GraphIndex> order_;
    /// The times before this position in the order still hold.
    std::int32_t settled_ = 0;
    bool has_lags_ = false;
    double link_costs_ = 0;
    double objective_ = 0;
    Tick makespan_ = 0;
    Tick max_lateness_ = 0;

    /// What one timing needs. A copy of the solution does without it.
    struct Scratch {
        Scratch() = default;
        Scratch(const Scratch& /*other*/) {}
        Scratch& operator=(const Scratch& /*other*/) { return *this; }  // NOLINT(bugprone-unhandled-self-assignment)
        ~Scratch() = default;

        std::vector<std::uint8_t> is_timed;
        /// Lists of the operations that came too early in the order, by the one that they wait for.
        std::vector<GraphIndex> first_waiting;
        std::vector<GraphIndex> next_waiting;
        std::vector<GraphIndex> woken;
        std::vector<GraphIndex> coming;
        std::vector<GraphIndex> group;
        std::vector<Tick> keys;
        std::int32_t emitted = 0;
        /// While loading: the timed plan, whose ends the lags are to match.
        const TimedPlan* model = nullptr;
    } scratch_;
};

}  // namespace takt::graph
