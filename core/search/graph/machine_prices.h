#pragma once

#include <span>
#include <vector>

#include "core/search/graph/operation_graph.h"

namespace takt::graph {

/// What the rest of each lot will cost, by when it is ready, in a plant whose future sequences are still open.
///
/// It is the Lagrangian relaxation of machine capacity (Luh and Hoitomt 1993): machine time has a price that changes
/// over time, and each lot takes its cheapest path through the prices, by dynamic programming. Lots choose one after
/// another and see each other's load, so that they do not all flock to the same hour, and the prices follow the load.
///
/// A route that branches is cut into chains, each of which counts as a lot. One that feeds another is worth what the
/// rest of that one is.
class MachinePrices {
public:
    /// A lot's first operation that is not planned yet, and when it is ready.
    struct Lot {
        GraphIndex next = kNoOperation;
        Tick ready = 0;
    };

    /// `length` is about that of a good plan.
    MachinePrices(const OperationGraph& graph, Tick length, float usual_setup);

    /// Plans the lots `sweeps` times over, in the machine time that is left from `free` on.
    void plan(std::span<const Lot> lots, const Table<MachineIndex, Tick>& free, int sweeps);

    /// Works out these lots' costs to go from a time on, at prices that leave out the noise of single bookings.
    void settle(std::span<const Lot> lots, Tick from);

    /// Of this operation and all after it in its lot.
    [[nodiscard]] float cost_to_go(GraphIndex operation, Tick ready) const {
        return interpolate(&costs_[static_cast<std::size_t>(operation) * points_], position_of(ready));
    }
    /// Of a second of the machine's working time.
    [[nodiscard]] float price(MachineIndex machine, Tick time) const;
    /// The operation whose cost to go follows this one's, and the same if it is of the same chain.
    [[nodiscard]] GraphIndex follower(GraphIndex operation) const { return followers_[operation]; }
    [[nodiscard]] GraphIndex sequel(GraphIndex operation) const {
        const GraphIndex next = followers_[operation];
        return next != kNoOperation && leaders_[next] == operation ? next : kNoOperation;
    }
    [[nodiscard]] bool begins_lot(GraphIndex operation) const { return leaders_[operation] == kNoOperation; }
    /// How long the operation may keep the one before it waiting before that one's machine stands idle.
    [[nodiscard]] Tick patience(GraphIndex operation) const { return patiences_[operation]; }
    /// The clock that most work runs on.
    [[nodiscard]] const Clock& axis() const { return *axis_; }
    /// The work of a sweep, in the units of a Budget.
    [[nodiscard]] std::uint64_t work_for_each_operation() const { return points_ / 16; }

private:
    /// Prices are set for periods of this many points, and run in straight lines between them.
    static constexpr std::int32_t kPeriod = 4;

    struct Period {
        float capacity = 0;
        float load = 0;
        float multiplier = 0;
        float price = 0;
    };
    struct Booking {
        const GraphOption* option = nullptr;
        float position = 0;
    };

    [[nodiscard]] float position_of(Tick time) const { return static_cast<float>(axis_->worked_by(time)) / step_; }
    [[nodiscard]] Tick time_at(float position) const {
        return axis_->time_of(static_cast<Tick>(std::max(0.0F, position) * step_));
    }
    /// Carries on in a straight line past the last point.
    [[nodiscard]] float interpolate(const float* values, float position) const {
        const std::int32_t point = std::min(static_cast<std::int32_t>(position), points_ - 2);
        return values[point] + (position - static_cast<float>(point)) * (values[point + 1] - values[point]);
    }

    void cut_into_chains();
    void price_ends();
    void set_capacities(const Table<MachineIndex, Tick>& free);
    void route(const Lot& lot);
    void look_ahead(GraphIndex id, std::int32_t from);
    void book(GraphIndex id, float sign);
    void reprice(MachineIndex machine, std::int32_t period);
    void adjust_multipliers();

    const OperationGraph& graph_;
    const Clock* axis_ = nullptr;
    /// Seconds on the axis from one point to the next.
    float step_ = 1;
    std::int32_t points_ = 0;
    std::int32_t periods_ = 0;
    float usual_setup_;
    float least_price_ = 0;
    float usual_price_ = 0;

    std::vector<GraphIndex> followers_;
    /// By operation: the one before it in its chain.
    std::vector<GraphIndex> leaders_;
    std::vector<Tick> patiences_;
    /// For each operation, the points from its start to the next one's, waiting included.
    std::vector<float> strides_;
    /// By operation and point.
    std::vector<float> costs_;
    /// For each last operation, by point: the cost of ending there.
    std::vector<std::vector<float>> end_costs_;
    std::vector<Booking> bookings_;
    Table<MachineIndex, std::vector<Period>> machines_;
    /// By machine and point. The first row is for work without a machine.
    std::vector<float> prices_;
    std::vector<GraphIndex> chain_;
};

}  // namespace takt::graph
