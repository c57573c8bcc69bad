#include "core/search/graph/network.h"

namespace takt::graph {
namespace {

/// Far above what any weight makes of an hour, so that deadlines and pins come first.
float overriding_slope(const Problem& problem) {
    const Weights& weights = problem.weights;
    const double usual = weights.tardiness + weights.flow_time + weights.makespan + weights.max_lateness +
                         weights.setup_time + weights.machine_time + (weights.late_orders + weights.cost) / kHour;
    return static_cast<float>(100 * std::max(usual, 1e-6));
}

Seconds plan_length(const Residual& residual) {
    Board board(residual.problem());
    board.load(residual.best());
    Time end = residual.problem().now;
    for (const Choice& choice : residual.open()) end = std::max(end, board.timing(choice.task).end);
    return end - residual.problem().now;
}

}  // namespace

bool Network::can_hold(const Residual& residual) {
    const auto is_huge = [](const Option& option) { return option.setup + option.work > kFarthestTick / 2; };
    return std::ranges::none_of(residual.problem().options, is_huge) && plan_length(residual) < kFarthestTick / 4;
}

Network::Network(const Residual& residual)
    : problem_(residual.problem()),
      length_(static_cast<Tick>(plan_length(residual))),
      horizon_(static_cast<Tick>(2 * length_ + 14 * kDay)),
      node_ids_(problem_.tasks.size(), kNoNode),
      order_ends_(problem_.orders.size(), kNoNode),
      setup_price_(static_cast<float>(problem_.weights.setup_time + problem_.weights.machine_time)),
      work_price_(static_cast<float>(problem_.weights.machine_time)),
      cost_price_(static_cast<float>(problem_.weights.cost)) {
    const Board& history = residual.history();
    for (const MachineIndex machine : problem_.machines.indices()) {
        origins_.add({tick_of(history.free_at(machine)),
                      history.setup_state(machine),
                      {},
                      clock_of(problem_.machines[machine].open)});
    }
    for (const Choice& choice : residual.frozen()) {
        if (const MachineIndex machine = problem_.options[choice.option].machine) origins_[machine].last = choice.task;
    }
    Table<OrderIndex, std::int32_t> open_tasks(problem_.orders.size());
    for (const Choice& choice : residual.open()) ++open_tasks[problem_.tasks[choice.task].order];
    nodes_.reserve(residual.open().size() + problem_.orders.size());
    Seconds work = 0;
    Seconds setup = 0;
    Table<MachineIndex, Origin> machines = origins_;
    for (const Choice& choice : residual.open()) {
        add_task(residual, choice.task);
        const Option& option = problem_.options[choice.option];
        work += option.work;
        if (option.machine) {
            const SetupState state = nodes_.back().state;
            setup +=
                problem_
                    .setup(option.machine, option.setup, std::exchange(machines[option.machine].state, state), state)
                    .time;
        }
        const OrderIndex order = problem_.tasks[choice.task].order;
        if (--open_tasks[order] == 0) order_ends_[order] = end_order(residual, order);
    }
    mean_work_ = static_cast<Tick>(1 + work / std::ssize(residual.open()));
    mean_setup_ = static_cast<float>(setup) / static_cast<float>(residual.open().size());
}

const Clock* Network::clock_of(const WorkingTime* time) {
    if (time->never_closes() && time->run(problem_.now, 1).start == problem_.now) return &wall_;
    auto known = clocks_.find(time);
    if (known == clocks_.end()) {
        const Intervals open = time->within({problem_.now, problem_.now + horizon_});
        known = clocks_.try_emplace(time, open, problem_.now, horizon_).first;
    }
    return &known->second;
}

void Network::add_task(const Residual& residual, TaskIndex index) {
    const Task& task = problem_.tasks[index];
    const NodeId id = node_ids_[index] = static_cast<NodeId>(nodes_.size());
    Node& node = nodes_.emplace_back();
    node.task = index;
    node.state = task.setup_state;
    node.release = tick_of(residual.ready(index));
    node.wait = task.successors.empty() ? 0 : static_cast<Tick>(task.min_wait);
    const Disturbance::Place& place = residual.disturbance().place(index);
    node.home = place.machine;
    node.home_previous = place.previous;
    node.disturbance = static_cast<float>(residual.stability() * place.weight);
    for (const OptionIndex choice : task.options) {
        const Option& option = problem_.options[choice];
        const WorkingTime* time = option.machine ? problem_.machines[option.machine].open : option.run_time;
        const bool is_plain = option.run_time == time && option.setup_time == time && !task.attached_setup &&
                              (task.pausable || time->never_closes());
        node.ways.push_back({choice, option.machine, static_cast<Tick>(option.setup), static_cast<Tick>(option.work),
                             clock_of(time), is_plain});
    }
    if (task.pinned_start == task.release) {
        const Option& option = problem_.options[task.options[0]];
        const float slope = 10 * overriding_slope(problem_);
        node.costs.hinges.push_back(
            {tick_of(option.run_time->run(task.pinned_start, option.work).end), slope, slope * kHour});
    }
    for (const TaskIndex earlier : task.predecessors) connect(node_ids_[earlier], id);
    if (!node.predecessors.empty()) return;
    for (const OrderIndex earlier : problem_.orders[task.order].after) connect(order_ends_[earlier], id);
}

void Network::connect(NodeId earlier, NodeId later) {
    if (earlier == kNoNode) return;
    nodes_[earlier].successors.push_back(later);
    nodes_[later].predecessors.push_back(earlier);
}

NodeId Network::end_order(const Residual& residual, OrderIndex index) {
    std::vector<NodeId> last_nodes;
    for (const TaskIndex task : problem_.routings[residual.best().selection[index]].tasks) {
        if (node_ids_[task] != kNoNode && problem_.tasks[task].successors.empty())
            last_nodes.push_back(node_ids_[task]);
    }
    NodeId end = last_nodes.front();
    if (last_nodes.size() > 1) {
        end = static_cast<NodeId>(nodes_.size());
        Node& join = nodes_.emplace_back();
        join.release = std::max(0, tick_of(residual.history().order_end(index)));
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

EndCosts Network::lot_costs(const Node& node) const {
    EndCosts costs = node.costs;
    if (node.share == 0) return costs;
    const EndCosts& whole = nodes_[node.successors[0]].costs;
    costs.rate += node.share * whole.rate;
    for (const Hinge& hinge : whole.hinges)
        costs.hinges.push_back({hinge.at, node.share * hinge.slope, node.share * hinge.step});
    return costs;
}

Finish Network::finish_by_calendar(const Node& node, const Way& way, Tick setup, Tick ready, Tick free) const {
    const Task& task = problem_.tasks[node.task];
    const Option& option = problem_.options[way.option];
    Time from = problem_.now + free;
    if (setup > 0) {
        // A first step's parts are there at once, whenever it is released.
        const bool waits_for_parts = task.attached_setup && !task.predecessors.empty();
        from = option.setup_time->run(waits_for_parts ? std::max(from, problem_.now + ready) : from, setup).end;
    }
    from = std::max(from, problem_.now + ready);
    const Tick end = tick_of(task.pausable ? option.run_time->run(from, way.work).end
                                           : option.run_time->fit(from, 0, way.work) + way.work);
    return {end, way.clock->worked_by(end)};
}

}  // namespace takt::graph
