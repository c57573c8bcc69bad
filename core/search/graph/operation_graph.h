#pragma once

#include <map>
#include <span>
#include <vector>

#include "core/search/frame/open_work.h"
#include "core/search/graph/clock.h"

namespace takt::graph {

using NodeId = std::int32_t;
constexpr NodeId kNoNode = -1;

/// A cost that sets in when a time passes `at`.
struct Hinge {
    Tick at = 0;
    float slope = 0;
    float step = 0;
};

/// What a node's end costs: for each second, and from certain times on.
struct EndCosts {
    float rate = 0;
    std::vector<Hinge> hinges;

    [[nodiscard]] double at(Tick end) const {
        double cost = static_cast<double>(rate) * end;
        for (const Hinge& hinge : hinges) {
            if (end > hinge.at) cost += hinge.step + static_cast<double>(hinge.slope) * (end - hinge.at);
        }
        return cost;
    }
};

struct Way {
    OptionIndex option;
    MachineIndex machine;
    Tick setup = 0;
    Tick work = 0;
    const Clock* clock = nullptr;
    /// Setup and work simply take their time on the machine's clock.
    bool is_plain = true;
};

/// An open operation, or the end of an order that has several last operations.
struct Node {
    OperationIndex operation;
    SetupState state;
    Tick release = 0;
    /// Before its successors.
    Tick wait = 0;
    std::vector<Way> ways;
    std::vector<NodeId> predecessors;
    std::vector<NodeId> successors;

    EndCosts costs;
    /// For the last operation of one lot among several: its share of the order's work. The order's costs are on the
    /// join.
    float share = 0;
    /// Set on the node that ends an order.
    OrderIndex ends;

    /// Where the published plan has it, and what it costs to put it elsewhere.
    MachineIndex home;
    OperationIndex home_previous;
    float disturbance = 0;
};

/// The state of a machine when the open work begins.
struct Origin {
    Tick free = 0;
    SetupState state;
    OperationIndex last;
    const Clock* clock = nullptr;
};

/// When a node ends, on the wall and on its machine's clock.
struct Finish {
    Tick end = 0;
    Tick worked = 0;
};

/// The open work as a precedence graph with costs on its nodes. It leaves resource capacities out, and holds each
/// operation to the turn at its materials that it has in the start.
class OperationGraph {
public:
    /// False if the plan's times do not fit in ticks.
    static bool can_hold(const OpenWork& open_work);

    explicit OperationGraph(const OpenWork& open_work);
    OperationGraph(const OperationGraph&) = delete;
    OperationGraph& operator=(const OperationGraph&) = delete;

    [[nodiscard]] const Problem& problem() const { return problem_; }
    /// In the order of the start plan's list.
    [[nodiscard]] const std::vector<Node>& nodes() const { return nodes_; }
    [[nodiscard]] const Table<MachineIndex, Origin>& origins() const { return origins_; }
    [[nodiscard]] NodeId node_of(OperationIndex operation) const { return node_ids_[operation]; }
    [[nodiscard]] const Clock* wall() const { return &wall_; }
    [[nodiscard]] Tick mean_work() const { return mean_work_; }
    /// Both of the start plan.
    [[nodiscard]] float mean_setup() const { return mean_setup_; }
    [[nodiscard]] Tick length() const { return length_; }
    [[nodiscard]] float direct_cost(float setup, float work) const { return setup_price_ * setup + work_price_ * work; }
    /// The costs of ending a lot with this node, as if the lot were an order by itself.
    [[nodiscard]] EndCosts lot_costs(const Node& node) const;
    [[nodiscard]] Tick tick_of(Time time) const {
        return static_cast<Tick>(std::clamp<Time>(time - problem_.now, -kFarthestTick, kFarthestTick));
    }

    /// What it takes to run a node this way, behind an operation that leaves the machine in `state`.
    struct Link {
        Tick setup = 0;
        float cost = 0;
    };
    [[nodiscard]] Link link(const Node& node, const Way& way, SetupState state, OperationIndex previous) const {
        if (!way.machine) return {0, node.home ? node.disturbance : 0};
        const auto [time, cost] = problem_.setup(way.machine, way.setup, state, node.state);
        const bool is_home = way.machine == node.home && previous == node.home_previous;
        return {static_cast<Tick>(time), setup_price_ * static_cast<float>(time) +
                                             work_price_ * static_cast<float>(way.work) +
                                             cost_price_ * static_cast<float>(cost) + (is_home ? 0 : node.disturbance)};
    }

    /// The end of a node that is ready at `ready`, behind one that finishes at `previous`.
    [[nodiscard]] Finish finish(const Node& node, const Way& way, Tick setup, Tick ready, Finish previous) const {
        if (!way.is_plain) return finish_by_calendar(node, way, setup, ready, previous.end);
        return plain_finish(*way.clock, setup, way.work, ready, previous.worked);
    }

    static Finish plain_finish(const Clock& clock, Tick setup, Tick work, Tick ready, Tick free) {
        const Tick worked = std::min(std::max(clock.worked_by(ready), free + setup) + work, kFarthestTick);
        return {std::max(ready, clock.time_of(worked)), worked};
    }

private:
    [[nodiscard]] Finish finish_by_calendar(const Node& node, const Way& way, Tick setup, Tick ready, Tick free) const;
    const Clock* clock_of(const WorkingTime* time);
    void add_operation(const OpenWork& open_work, OperationIndex index);
    void connect(NodeId earlier, NodeId later);
    NodeId end_order(const OpenWork& open_work, OrderIndex index);

    const Problem& problem_;
    Tick length_;
    Tick horizon_;
    Clock wall_;
    std::map<const WorkingTime*, Clock> clocks_;
    std::vector<Node> nodes_;
    Table<OperationIndex, NodeId> node_ids_;
    Table<OrderIndex, NodeId> order_ends_;
    Table<MachineIndex, Origin> origins_;
    float setup_price_;
    float work_price_;
    float cost_price_;
    Tick mean_work_ = 1;
    float mean_setup_ = 0;
};

}  // namespace takt::graph
