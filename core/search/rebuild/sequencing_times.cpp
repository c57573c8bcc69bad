#include "core/search/rebuild/sequencing.h"

namespace takt::graph {

bool Sequencing::retime() {
    const auto count = static_cast<std::int32_t>(order_.size());
    time_from(std::exchange(settled_, count));
    if (scratch_.emitted < count) {
        std::ranges::fill(scratch_.first_waiting, none_);
        return false;
    }
    add_up();
    return true;
}

/// The old order is nearly right. An operation that comes too early in it is parked until its turn.
void Sequencing::time_from(std::int32_t first) {
    Scratch& scratch = scratch_;
    scratch.is_timed.assign(nodes_.size(), 1);
    scratch.first_waiting.resize(none_, none_);
    scratch.next_waiting.resize(none_);
    scratch.coming.assign(order_.begin() + first, order_.end());
    scratch.emitted = first;
    for (const GraphIndex id : scratch.coming) scratch.is_timed[id] = 0;
    for (const GraphIndex id : scratch.coming) {
        time_or_park(id);
        while (!scratch.woken.empty()) {
            const GraphIndex woken = scratch.woken.back();
            scratch.woken.pop_back();
            time_or_park(woken);
        }
    }
}

[[gnu::always_inline]] inline void Sequencing::time_or_park(GraphIndex id) {
    const std::uint8_t* is_timed = scratch_.is_timed.data();
    Node& node = nodes_[id];
    GraphIndex awaited = none_;
    if (node.is_special) {
        if (is_timed[id] == 0) awaited = time_group(id);
    } else if ((is_timed[node.earlier] & is_timed[node.previous]) == 0) {
        awaited = is_timed[node.earlier] == 0 ? node.earlier : node.previous;
    } else {
        const Tick ready = std::max(node.release, nodes_[node.earlier].finish.end + node.wait);
        node.finish = graph_->finish(*node.option, node.setup, ready, nodes_[node.previous].finish.worked);
        if (node.lag != 0 || scratch_.model != nullptr) add_lag(id);
        emit(id, scratch_.emitted);
    }
    if (awaited != none_) scratch_.next_waiting[id] = std::exchange(scratch_.first_waiting[awaited], id);
}

[[gnu::always_inline]] inline void Sequencing::emit(GraphIndex id, std::int32_t row) {
    order_[scratch_.emitted++] = id;
    nodes_[id].row = row;
    scratch_.is_timed[id] = 1;
    for (GraphIndex& waiting = scratch_.first_waiting[id]; waiting != none_; waiting = scratch_.next_waiting[waiting])
        scratch_.woken.push_back(waiting);
}

void Sequencing::add_lag(GraphIndex id) {
    Node& node = nodes_[id];
    const Clock& clock = *node.option->clock;
    if (const OperationIndex source = graph_->operations()[id].source; source && scratch_.model != nullptr)
        node.lag = clock.worked_by(graph_->tick_of(scratch_.model->timing(source).end)) - node.finish.worked;
    if (node.lag == 0) return;
    node.finish.worked = std::clamp(node.finish.worked + node.lag, node.work, kFarthestTick);
    node.finish.end = clock.time_of(node.finish.worked);
}

/// Times the operation with those that start together with it. Gives one that they have to wait for, or none.
GraphIndex Sequencing::time_group(GraphIndex id) {
    gather_group(id);
    const std::vector<GraphIndex>& group = scratch_.group;
    const bool is_ring = group.size() > 1 && !nodes_[group[1]].joins_load;
    for (const GraphIndex member : group) {
        const GraphIndex awaited = untimed_source(member, !is_ring && member == group.front());
        if (awaited != none_) return awaited;
        // Lots can only swap machines that need nothing in between, so such a ring waits for ever.
        if (is_ring && nodes_[member].setup > 0) return id;
    }
    Tick ready = 0;
    for (const GraphIndex member : group) {
        ready = std::max(ready, ready_of(member));
        if (is_ring) ready = std::max(ready, nodes_[nodes_[member].previous].finish.end);
    }
    const std::int32_t row = scratch_.emitted;
    for (const GraphIndex member : group) {
        Node& node = nodes_[member];
        if (node.joins_load) {
            node.finish = nodes_[node.previous].finish;
            node.work = nodes_[node.previous].work;
            node.lag = nodes_[node.previous].lag;
        } else {
            node.work = node.option->work;
            node.finish = graph_->finish(graph_->operations()[member], *node.option, node.setup, ready,
                                         is_ring ? Finish() : free_for(member));
            add_lag(member);
        }
        emit(member, row);
    }
    return none_;
}

void Sequencing::gather_group(GraphIndex id) {
    std::vector<GraphIndex>& group = scratch_.group;
    while (nodes_[id].joins_load) id = nodes_[id].previous;
    group.assign(1, id);
    for (GraphIndex member = nodes_[id].next; nodes_[member].joins_load; member = nodes_[member].next)
        group.push_back(member);
    if (group.size() > 1) return;
    for (GraphIndex holder = nodes_[id].previous; nodes_[holder].hold == Hold::kUntilNextStarts;) {
        const GraphIndex gate = nodes_[holder].later;
        if (gate == id) return;
        if (scratch_.is_timed[gate] != 0 || nodes_[gate].option->load_share > 0 || group.size() == order_.size()) break;
        group.push_back(gate);
        holder = nodes_[gate].previous;
    }
    group.resize(1);
}

GraphIndex Sequencing::untimed_source(GraphIndex id, bool needs_machine) const {
    const std::vector<std::uint8_t>& is_timed = scratch_.is_timed;
    const Node& node = nodes_[id];
    for (const GraphIndex earlier : graph_->operations()[id].predecessors) {
        if (is_timed[earlier] == 0) return earlier;
    }
    if (is_timed[node.tool_previous] == 0) return node.tool_previous;
    if (!node.joins_load && is_timed[node.previous] == 0) return node.previous;
    const GraphIndex gate = gate_of(node.previous);
    const bool stays_for_it = gate == id && nodes_[node.previous].hold == Hold::kUntilNextStarts && node.setup == 0;
    return needs_machine && !stays_for_it && is_timed[gate] == 0 ? gate : none_;
}

Tick Sequencing::ready_of(GraphIndex id) const {
    const Node& node = nodes_[id];
    Tick ready = std::max(node.release, nodes_[node.tool_previous].finish.end);
    for (const GraphIndex earlier : graph_->operations()[id].predecessors) {
        ready =
            std::max(ready, graph_->handover(earlier, *nodes_[earlier].option, nodes_[earlier].finish, *node.option));
    }
    return ready;
}

Finish Sequencing::free_for(GraphIndex id) const {
    const Node& node = nodes_[id];
    Tick free = nodes_[node.previous].finish.end;
    if (gate_of(node.previous) != id) free = std::max(free, leave_of(node.previous));
    if (node.option->has_tool_in_setup) free = std::max(free, nodes_[node.tool_previous].finish.end);
    return {free, graph_->worked_by(*node.option, free)};
}

void Sequencing::add_up() {
    const Weights& weights = graph_->problem().weights;
    objective_ = link_costs_;
    makespan_ = 0;
    max_lateness_ = -kFarthestTick;
    for (const GraphIndex id : graph_->costly_operations()) {
        const GraphOperation& operation = graph_->operations()[id];
        const Tick end = nodes_[id].finish.end;
        objective_ += operation.costs.at(end);
        makespan_ = std::max(makespan_, end);
        max_lateness_ = std::max(max_lateness_, end - operation.due);
    }
    objective_ += weights.makespan * makespan_ + weights.max_lateness * max_lateness_;
}

}  // namespace takt::graph
