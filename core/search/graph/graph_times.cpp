#include "core/search/graph/graph_times.h"

#include <ranges>

namespace takt::graph {

GraphTimes::GraphTimes(const OperationGraph& network, std::span<const Choice> start, Tick safety_margin)
    : network_(network), entries_(network.nodes().size()), safety_margin_(safety_margin) {
    const std::vector<Node>& nodes = network.nodes();
    solution_.ways.resize(nodes.size());
    std::vector<std::size_t> arrived(nodes.size());
    for (const Choice& choice : start) {
        const NodeId id = network.node_of(choice.operation);
        solution_.ways[id] = choice.option.value - network.problem().operations[choice.operation].options.first;
        solution_.list.push_back(id);
        for (const NodeId later : nodes[id].successors) {
            if (!nodes[later].operation && ++arrived[later] == nodes[later].predecessors.size())
                solution_.list.push_back(later);
        }
    }
    retime();
}

void GraphTimes::retime() {
    const std::vector<Node>& nodes = network_.nodes();
    const Problem& problem = network_.problem();
    Table<MachineIndex, NodeId> last(problem.machines.size(), kNoNode);
    double objective = 0;
    makespan_ = 0;
    max_lateness_ = -kFarthestTick;
    keys_.clear();
    for (const NodeId id : solution_.list) {
        const Node& node = nodes[id];
        const Way& used = way(id);
        Entry& entry = entries_[id];
        Tick ready = node.release;
        for (const NodeId earlier : node.predecessors)
            ready = std::max(ready, entries_[earlier].finish.end + nodes[earlier].wait);

        entry.previous = used.machine ? std::exchange(last[used.machine], id) : kNoNode;
        Origin origin = used.machine ? network_.origins()[used.machine] : Origin();
        if (entry.previous != kNoNode)
            origin = {.state = nodes[entry.previous].state, .last = nodes[entry.previous].operation};
        const Finish free = entry.previous != kNoNode ? entries_[entry.previous].finish
                                                      : Finish{origin.free, used.clock->worked_by(origin.free)};
        const OperationGraph::Link link = network_.link(node, used, origin.state, origin.last);
        entry.finish = network_.finish(node, used, link.setup, ready, free);
        entry.finish.end = std::max(entry.finish.end, free.end);
        entry.setup = link.setup;

        const Tick end = entry.finish.end;
        objective += link.cost + node.costs.at(end);
        makespan_ = std::max(makespan_, end);
        if (node.ends) max_lateness_ = std::max(max_lateness_, problem.now + end - problem.orders[node.ends].due);
        entry.turn = std::max(0, used.clock->time_of(std::max(0, entry.finish.worked - used.work - link.setup) + 1));
        if (entry.previous != kNoNode) entry.turn = std::max(entry.turn, entries_[entry.previous].turn);
        for (const NodeId earlier : node.predecessors) entry.turn = std::max(entry.turn, entries_[earlier].turn);
        keys_.push_back(static_cast<std::uint64_t>(entry.turn) << 32 | keys_.size());
    }
    solution_.objective = objective + problem.weights.makespan * makespan_ +
                          problem.weights.max_lateness * static_cast<double>(max_lateness_);

    std::ranges::sort(keys_);
    for (std::uint64_t& key : keys_) key = solution_.list[key & UINT32_MAX];
    std::ranges::copy(keys_, solution_.list.begin());
}

void GraphTimes::set_solution(const Solution& solution) {
    solution_ = solution;
    retime();
}

std::vector<Hinge> GraphTimes::hinges_of(const Node& node, Tick margin) const {
    std::vector<Hinge> hinges = node.costs.hinges;
    if (!node.ends) return hinges;
    const Weights& weights = network_.problem().weights;
    const Time due = network_.problem().orders[node.ends].due;
    if (weights.makespan > 0) hinges.push_back({makespan_ - margin, static_cast<float>(weights.makespan)});
    if (weights.max_lateness > 0 && due < kNever) {
        hinges.push_back({network_.tick_of(due + max_lateness_ - margin), static_cast<float>(weights.max_lateness)});
    }
    return hinges;
}

void GraphTimes::measure_slack() {
    steepest_ = gentle_ = 0;
    for (Entry& entry : entries_) entry.latest_start = kFarthestTick;
    for (const NodeId id : std::views::reverse(solution_.list)) {
        const Node& node = network_.nodes()[id];
        const Way& used = way(id);
        Entry& entry = entries_[id];
        Tick latest_end = kFarthestTick;
        for (const Hinge& hinge : hinges_of(node, 0)) {
            latest_end = std::min(latest_end, std::max(hinge.at, entry.finish.end));
            steepest_ += hinge.slope + hinge.step / static_cast<float>(network_.mean_work());
        }
        gentle_ += node.costs.rate;
        for (const NodeId later : node.successors) {
            latest_end =
                std::min(latest_end, way(later).clock->time_of(entries_[later].latest_start + 1) - 1 - node.wait);
        }
        // So far it holds the latest end that its machine allows.
        entry.latest_start = std::min(entry.latest_start, used.clock->worked_by(std::max(0, latest_end)));
        entry.latest_start = std::max(entry.latest_start, entry.finish.worked) - used.work;
        if (entry.previous != kNoNode) entries_[entry.previous].latest_start = entry.latest_start - entry.setup;
    }
    steepest_ += gentle_;
    gentle_ = (gentle_ + 0.05F * steepest_) / static_cast<float>(network_.origins().size() + 1);
}

/// Waits for a crew are left out here, so an order that ends just in time may not. Such ends are charged in part.
void GraphTimes::add_safety_margin(Window& window, NodeId id) const {
    const Clock* clock = way(id).clock;
    for (const Hinge& hinge : network_.nodes()[id].costs.hinges) {
        if (safety_margin_ == 0 || hinge.at <= 0 || !network_.nodes()[id].ends) continue;
        window.add_term(window.cell_of(id), {.clock = clock,
                                             .at = clock->worked_by(hinge.at) - safety_margin_ / 2,
                                             .blur = static_cast<float>(safety_margin_),
                                             .slope = hinge.slope});
        window.add_term(window.cell_of(id),
                        {.clock = clock, .at = clock->worked_by(hinge.at) + 4 * safety_margin_, .slope = -hinge.slope});
    }
}

void GraphTimes::add_exit(Window& window, CellId cell, NodeId later, const Clock* clock, Tick shift) const {
    const Tick start = entries_[later].finish.worked - way(later).work;
    const auto blur = static_cast<float>(network_.mean_work());
    window.add_term(cell, {.clock = clock, .shift = shift, .at = start, .blur = blur, .slope = gentle_});
    window.add_term(cell, {.clock = clock, .shift = shift, .at = entries_[later].latest_start, .slope = steepest_});
}

void GraphTimes::cut_out(std::size_t first, std::size_t last, Window& window) const {
    const std::span<const NodeId> members = std::span(solution_.list).subspan(first, last - first);
    window.open(members);
    for (const NodeId id : members) {
        const Node& node = network_.nodes()[id];
        const CellId cell = window.cell_of(id);
        for (const NodeId earlier : node.predecessors) {
            if (window.cell_of(earlier) == 0)
                window.hold_back(cell, entries_[earlier].finish.end + network_.nodes()[earlier].wait);
        }
        window.add_costs(cell, {node.costs.rate, hinges_of(node, network_.mean_work() / 2)});
        add_safety_margin(window, id);
        for (const NodeId later : node.successors) {
            if (window.cell_of(later) == 0) add_exit(window, cell, later, way(later).clock, node.wait);
        }
    }
    for (const NodeId id : std::span(solution_.list).first(first)) {
        const Node& node = network_.nodes()[id];
        if (way(id).machine)
            window.set_origin(way(id).machine, {entries_[id].finish.end, node.state, node.operation, way(id).clock});
    }
    for (const NodeId id : members) window.append(window.cell_of(id), way(id));
    for (const NodeId id : std::span(solution_.list).subspan(last)) {
        const MachineIndex machine = way(id).machine;
        if (!machine || window[window.tail(machine)].node != nullptr) continue;
        window.set_sequel(network_.nodes()[id], way(id));
        add_exit(window, window.tail(machine), id, network_.wall(), 0);
    }
    window.close();
}

void GraphTimes::put_back(std::size_t first, const Window& window) {
    for (const auto& [node, used] : window.list()) {
        solution_.list[first++] = node;
        solution_.ways[node] = static_cast<std::int32_t>(used - network_.nodes()[node].ways.data());
    }
}

std::vector<Choice> GraphTimes::choices() const {
    std::vector<Choice> choices;
    for (const NodeId id : solution_.list) {
        const Node& node = network_.nodes()[id];
        if (node.operation) choices.push_back({node.operation, way(id).option});
    }
    return choices;
}

}  // namespace takt::graph
