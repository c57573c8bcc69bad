#include "core/search/graph/operation_graph.h"

namespace takt::graph {
namespace {

/// Far above what any weight makes of an hour, so that deadlines and pins come first.
float overriding_slope(const Problem& problem) {
    const Weights& weights = problem.weights;
    const double usual = weights.tardiness + weights.flow_time + weights.makespan + weights.max_lateness +
                         weights.setup_time + weights.machine_time + (weights.late_orders + weights.cost) / kHour;
    return static_cast<float>(100 * std::max(usual, 1e-6));
}

Seconds plan_length(const OpenWork& open_work) {
    TimedPlan timed(open_work.problem());
    timed.load(open_work.best());
    Time end = open_work.problem().now;
    for (const Choice& choice : open_work.open()) end = std::max(end, timed.timing(choice.operation).end);
    return end - open_work.problem().now;
}

}  // namespace

bool OperationGraph::can_hold(const OpenWork& open_work) {
    const auto is_huge = [](const Option& option) { return option.setup + option.work > kFarthestTick / 2; };
    return std::ranges::none_of(open_work.problem().options, is_huge) && plan_length(open_work) < kFarthestTick / 4;
}

OperationGraph::OperationGraph(const OpenWork& open_work)
    : problem_(open_work.problem()),
      length_(static_cast<Tick>(plan_length(open_work))),
      horizon_(static_cast<Tick>(2 * length_ + 14 * kDay)),
      node_ids_(problem_.operations.size(), kNoNode),
      order_ends_(problem_.orders.size(), kNoNode),
      setup_price_(static_cast<float>(problem_.weights.setup_time + problem_.weights.machine_time)),
      work_price_(static_cast<float>(problem_.weights.machine_time)),
      cost_price_(static_cast<float>(problem_.weights.cost)) {
    const TimedPlan& history = open_work.history();
    for (const MachineIndex machine : problem_.machines.indices()) {
        origins_.add({tick_of(history.free_at(machine)),
                      history.setup_state(machine),
                      {},
                      clock_of(problem_.machines[machine].open)});
    }
    for (const Choice& choice : open_work.frozen()) {
        if (const MachineIndex machine = problem_.options[choice.option].machine)
            origins_[machine].last = choice.operation;
    }
    Table<OrderIndex, std::int32_t> open_operations(problem_.orders.size());
    for (const Choice& choice : open_work.open()) ++open_operations[problem_.operations[choice.operation].order];
    nodes_.reserve(open_work.open().size() + problem_.orders.size());
    Seconds work = 0;
    Seconds setup = 0;
    Table<MachineIndex, Origin> machines = origins_;
    for (const Choice& choice : open_work.open()) {
        add_operation(open_work, choice.operation);
        const Option& option = problem_.options[choice.option];
        work += option.work;
        if (option.machine) {
            const SetupState state = nodes_.back().state;
            setup +=
                problem_
                    .setup(option.machine, option.setup, std::exchange(machines[option.machine].state, state), state)
                    .time;
        }
        const OrderIndex order = problem_.operations[choice.operation].order;
        if (--open_operations[order] == 0) order_ends_[order] = end_order(open_work, order);
    }
    mean_work_ = static_cast<Tick>(1 + work / std::ssize(open_work.open()));
    mean_setup_ = static_cast<float>(setup) / static_cast<float>(open_work.open().size());
}

const Clock* OperationGraph::clock_of(const WorkingTime* time) {
    if (time->never_closes() && time->run(problem_.now, 1).start == problem_.now) return &wall_;
    auto known = clocks_.find(time);
    if (known == clocks_.end()) {
        const Intervals open = time->within({problem_.now, problem_.now + horizon_});
        known = clocks_.try_emplace(time, open, problem_.now, horizon_).first;
    }
    return &known->second;
}

void OperationGraph::add_operation(const OpenWork& open_work, OperationIndex index) {
    const Operation& operation = problem_.operations[index];
    const NodeId id = node_ids_[index] = static_cast<NodeId>(nodes_.size());
    Node& node = nodes_.emplace_back();
    node.operation = index;
    node.state = operation.setup_state;
    node.release = tick_of(open_work.ready(index));
    node.wait = operation.successors.empty() ? 0 : static_cast<Tick>(operation.min_wait);
    const Disturbance::Place& place = open_work.disturbance().place(index);
    node.home = place.machine;
    node.home_previous = place.previous;
    node.disturbance = static_cast<float>(open_work.stability() * place.weight);
    for (const OptionIndex choice : operation.options) {
        const Option& option = problem_.options[choice];
        const WorkingTime* time = option.machine ? problem_.machines[option.machine].open : option.run_time;
        const bool is_plain = option.run_time == time && option.setup_time == time && !operation.attached_setup &&
                              (operation.pausable || time->never_closes());
        node.ways.push_back({choice, option.machine, static_cast<Tick>(option.setup), static_cast<Tick>(option.work),
                             clock_of(time), is_plain});
    }
    if (operation.pinned_start == operation.release) {
        const Option& option = problem_.options[operation.options[0]];
        const float slope = 10 * overriding_slope(problem_);
        node.costs.hinges.push_back(
            {tick_of(option.run_time->run(operation.pinned_start, option.work).end), slope, slope * kHour});
    }
    for (const OperationIndex earlier : operation.predecessors) connect(node_ids_[earlier], id);
    if (!node.predecessors.empty()) return;
    for (const OrderIndex earlier : problem_.orders[operation.order].after) connect(order_ends_[earlier], id);
}

void OperationGraph::connect(NodeId earlier, NodeId later) {
    if (earlier == kNoNode) return;
    nodes_[earlier].successors.push_back(later);
    nodes_[later].predecessors.push_back(earlier);
}

NodeId OperationGraph::end_order(const OpenWork& open_work, OrderIndex index) {
    std::vector<NodeId> last_nodes;
    for (const OperationIndex operation : problem_.routings[open_work.best().selection[index]].operations) {
        if (node_ids_[operation] != kNoNode && problem_.operations[operation].successors.empty())
            last_nodes.push_back(node_ids_[operation]);
    }
    NodeId end = last_nodes.front();
    if (last_nodes.size() > 1) {
        end = static_cast<NodeId>(nodes_.size());
        Node& join = nodes_.emplace_back();
        join.release = std::max(0, tick_of(open_work.history().order_end(index)));
        join.ways.push_back({.clock = &wall_});
        for (const NodeId last : last_nodes) {
            connect(last, end);
            nodes_[last].share = 1.0F / static_cast<float>(last_nodes.size());
        }
    }
    const Order& order = problem_.orders[index];
    const Weights& weights = problem_.weights;
    const auto weighted = [&](double weight) { return static_cast<float>(order.weight * weight); };
    Node& node = nodes_[end];
    node.ends = index;
    node.costs.rate = weighted(weights.flow_time);
    if (order.due < kNever && weights.tardiness + weights.late_orders > 0) {
        node.costs.hinges.push_back({tick_of(order.due), weighted(weights.tardiness), weighted(weights.late_orders)});
    }
    if (order.deadline < kNever) node.costs.hinges.push_back({tick_of(order.deadline), overriding_slope(problem_)});
    return end;
}

EndCosts OperationGraph::lot_costs(const Node& node) const {
    EndCosts costs = node.costs;
    if (node.share == 0) return costs;
    const EndCosts& whole = nodes_[node.successors[0]].costs;
    costs.rate += node.share * whole.rate;
    for (const Hinge& hinge : whole.hinges)
        costs.hinges.push_back({hinge.at, node.share * hinge.slope, node.share * hinge.step});
    return costs;
}

Finish OperationGraph::finish_by_calendar(const Node& node, const Way& way, Tick setup, Tick ready, Tick free) const {
    const Operation& operation = problem_.operations[node.operation];
    const Option& option = problem_.options[way.option];
    Time from = problem_.now + free;
    if (setup > 0) {
        // A first step's parts are there at once, whenever it is released.
        const bool waits_for_parts = operation.attached_setup && !operation.predecessors.empty();
        from = option.setup_time->run(waits_for_parts ? std::max(from, problem_.now + ready) : from, setup).end;
    }
    from = std::max(from, problem_.now + ready);
    const Tick end = tick_of(operation.pausable ? option.run_time->run(from, way.work).end
                                                : option.run_time->fit(from, 0, way.work) + way.work);
    return {end, way.clock->worked_by(end)};
}

}  // namespace takt::graph
