#pragma once

#include <map>
#include <span>
#include <vector>

#include "core/search/frame/open_work.h"
#include "core/search/graph/clock.h"

namespace takt::graph {

/// A position among the operations of an OperationGraph.
using GraphIndex = std::int32_t;
constexpr GraphIndex kNoOperation = -1;

/// A cost that sets in when a time passes `at`.
struct Hinge {
    Tick at = 0;
    float slope = 0;
    float step = 0;
};

/// What an operation's end costs: for each second, and from certain times on.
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

/// How long a lot stays in its machine after its work.
enum class Hold : std::uint8_t { kNone, kUntilNextStarts, kUntilNextEnds };

/// An option with its times in ticks.
struct GraphOption {
    OptionIndex source;
    MachineIndex machine;
    Tick setup = 0;
    Tick work = 0;
    const Clock* clock = nullptr;
    /// Setup and work simply take their time on the machine's clock.
    bool is_plain = true;
    Hold hold = Hold::kNone;
    /// A mould or a named person: a resource that does one thing at a time, and that all of the work needs.
    bool has_tool_in_setup = false;
    ResourceIndex tool;
    /// How much of a load it fills. 0 if it shares none.
    float load_share = 0;
    /// With overlap: its work after the first pieces have gone ahead, and before it needs the last that come to it.
    Tick work_after_first = 0;
    Tick work_before_last = 0;
};

/// An open operation, or a join without a `source`: the end of an order that has several last operations.
struct GraphOperation {
    OperationIndex source;
    SetupState state;
    Tick release = 0;
    /// Before its successors.
    Tick wait = 0;
    /// How long it may keep the step before it waiting: until a limit passes or, roughly, a buffer is full.
    Tick patience = kFarthestTick;
    bool follows_overlap = false;
    FamilyIndex load_family;
    std::vector<GraphOption> options;
    std::int32_t fastest = 0;
    std::vector<GraphIndex> predecessors;
    std::vector<GraphIndex> successors;

    EndCosts costs;
    /// For the last operation of one lot among several: its share of the order's costs, which are on the join.
    float share = 0;
    /// Set on the operation that ends an order.
    OrderIndex ends;
    Tick due = kFarthestTick;
    /// That operation.
    GraphIndex order_end = kNoOperation;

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

/// When an operation ends, on the wall and on its machine's clock.
struct Finish {
    Tick end = 0;
    Tick worked = 0;
};

/// The open work as a precedence graph with costs on its operations. It leaves resource capacities out, and holds each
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
    [[nodiscard]] const std::vector<GraphOperation>& operations() const { return operations_; }
    [[nodiscard]] const Table<MachineIndex, Origin>& origins() const { return origins_; }
    [[nodiscard]] GraphIndex index_of(OperationIndex operation) const { return indices_[operation]; }
    /// Those that end an order, or whose end costs something.
    [[nodiscard]] const std::vector<GraphIndex>& costly_operations() const { return costly_operations_; }
    [[nodiscard]] bool has_routes(const Selection& selection) const { return selection == selection_; }
    [[nodiscard]] bool never_closes() const { return never_closes_; }
    [[nodiscard]] bool has_holds() const { return has_holds_; }
    /// Many lots hold their machines, and have no other to go to.
    [[nodiscard]] bool deadlocks_easily() const { return deadlocks_easily_; }
    /// About what it costs to keep one order waiting for one operation: the scale of a search's gains and losses.
    [[nodiscard]] float usual_loss() const { return usual_loss_; }
    [[nodiscard]] const Clock* wall() const { return &wall_; }
    [[nodiscard]] Tick mean_work() const { return mean_work_; }
    /// Both of the start plan.
    [[nodiscard]] float mean_setup() const { return mean_setup_; }
    [[nodiscard]] Tick length() const { return length_; }
    [[nodiscard]] float direct_cost(float setup, float work) const { return setup_price_ * setup + work_price_ * work; }
    /// The costs of ending a lot with this operation, as if the lot were an order by itself.
    [[nodiscard]] EndCosts lot_costs(const GraphOperation& operation) const;
    [[nodiscard]] Tick tick_of(Time time) const {
        return static_cast<Tick>(std::clamp<Time>(time - problem_.now, -kFarthestTick, kFarthestTick));
    }

    /// What it takes to run an operation with this option, behind an operation that leaves the machine in `state`.
    struct Link {
        Tick setup = 0;
        float cost = 0;
    };
    [[nodiscard, gnu::always_inline]] Link link(const GraphOperation& operation, const GraphOption& option,
                                                SetupState state, OperationIndex previous) const {
        if (!option.machine) return {0, operation.home ? operation.disturbance : 0};
        const auto [time, cost] = problem_.setup(option.machine, option.setup, state, operation.state);
        const bool is_home = option.machine == operation.home && previous == operation.home_previous;
        return {static_cast<Tick>(time),
                setup_price_ * static_cast<float>(time) + work_price_ * static_cast<float>(option.work) +
                    cost_price_ * static_cast<float>(cost) + (is_home ? 0 : operation.disturbance)};
    }

    /// The end of an operation that is ready at `ready`, behind one that finishes at `previous`.
    [[nodiscard]] Finish finish(const GraphOperation& operation, const GraphOption& option, Tick setup, Tick ready,
                                Finish previous) const {
        if (!option.is_plain) return finish_by_calendar(operation, option, setup, ready, previous.end);
        return finish(option, setup, ready, previous.worked);
    }

    /// The same for a plain option. These go without looking at a clock on a plant that never closes.
    [[nodiscard]] Finish finish(const GraphOption& option, Tick setup, Tick ready, Tick free) const {
        if (!never_closes_) return plain_finish(*option.clock, setup, option.work, ready, free);
        const Tick end = std::min(std::max(ready, free + setup) + option.work, kFarthestTick);
        return {end, end};
    }
    [[nodiscard]] Tick worked_by(const GraphOption& option, Tick time) const {
        return never_closes_ ? time : option.clock->worked_by(time);
    }
    [[nodiscard]] Tick start_of(const GraphOption& option, Finish finish, Tick work) const {
        if (never_closes_ || work == 0) return finish.end - work;
        return option.clock->time_of(std::max(0, finish.worked - work) + 1) - 1;
    }
    /// So much working time after `time`.
    [[nodiscard]] Tick after(const GraphOption& option, Tick time, Tick work) const {
        if (never_closes_ || work == 0) return std::min(time + work, kFarthestTick);
        return option.clock->time_of(std::min(option.clock->worked_by(time) + work, kFarthestTick));
    }
    /// When an operation that has this option and finish lets its successor start with `next`.
    [[nodiscard]] Tick handover(GraphIndex id, const GraphOption& option, Finish finish,
                                const GraphOption& next) const {
        const Tick overlap = std::min(option.work_after_first, next.work_before_last);
        return (overlap > 0 ? start_of(option, finish, overlap) : finish.end) + operations_[id].wait;
    }

    static Finish plain_finish(const Clock& clock, Tick setup, Tick work, Tick ready, Tick free) {
        const Tick worked = std::min(std::max(clock.worked_by(ready), free + setup) + work, kFarthestTick);
        return {std::max(ready, clock.time_of(worked)), worked};
    }

private:
    [[nodiscard]] Finish finish_by_calendar(const GraphOperation& operation, const GraphOption& option, Tick setup,
                                            Tick ready, Tick free) const;
    const Clock* clock_of(const WorkingTime* time);
    void add_operation(const OpenWork& open_work, OperationIndex index);
    [[nodiscard]] GraphOption option_of(const Operation& step, OptionIndex index);
    void measure_costs();
    void connect(GraphIndex earlier, GraphIndex later);
    GraphIndex end_order(const OpenWork& open_work, OrderIndex index);

    const Problem& problem_;
    Selection selection_;
    Tick length_;
    Tick horizon_;
    Clock wall_;
    std::map<const WorkingTime*, Clock> clocks_;
    std::vector<GraphOperation> operations_;
    Table<OperationIndex, GraphIndex> indices_;
    Table<OrderIndex, GraphIndex> order_ends_;
    Table<MachineIndex, Origin> origins_;
    float setup_price_;
    float work_price_;
    float cost_price_;
    Tick mean_work_ = 1;
    float mean_setup_ = 0;
    float usual_loss_ = 0;
    std::vector<GraphIndex> costly_operations_;
    bool has_holds_ = false;
    bool deadlocks_easily_ = false;
    bool never_closes_ = true;
};

}  // namespace takt::graph
