#include "core/search/rebuild/sequencing.h"

namespace takt::graph {

Sequencing::Sequencing(const OperationGraph& graph)
    : graph_(&graph),
      none_(static_cast<GraphIndex>(graph.operations().size())),
      first_tool_(none_ + 1 + graph.origins().size()),
      nodes_(first_tool_ + graph.problem().resources.size()) {
    for (GraphIndex id = 0; id < none_; ++id) {
        const GraphOperation& operation = graph.operations()[id];
        Node& node = nodes_[id];
        node.release = operation.release;
        node.earlier = operation.predecessors.size() == 1 ? operation.predecessors[0] : none_;
        node.later = operation.successors.size() == 1 ? operation.successors[0] : none_;
        node.wait = node.earlier != none_ ? graph.operations()[node.earlier].wait : 0;
    }
    for (const MachineIndex machine : graph.origins().indices()) {
        const Origin& origin = graph.origins()[machine];
        nodes_[head(machine)].finish = {origin.free, origin.clock->worked_by(origin.free)};
    }
}

bool Sequencing::load(const TimedPlan& timed) {
    const std::vector<GraphOperation>& operations = graph_->operations();
    for (Node& node : nodes_) {
        node.previous = node.next = node.tool_previous = node.tool_next = none_;
        node.link_cost = 0;
    }
    link_costs_ = 0;
    order_.clear();
    // By head: the last of its sequence so far.
    std::vector<GraphIndex>& lasts = scratch_.coming;
    lasts.resize(nodes_.size());
    for (GraphIndex id = none_; id < std::ssize(nodes_); ++id) lasts[id] = id;
    const auto append = [&](GraphIndex first, GraphIndex id) {
        return first == none_ ? none_ : std::exchange(lasts[first], id);
    };
    for (const Choice& choice : timed.choices()) {
        const GraphIndex id = graph_->index_of(choice.operation);
        if (id == kNoOperation) continue;
        const GraphOption& option =
            operations[id].options[choice.option.value - operations[id].options[0].source.value];
        const GraphIndex previous = append(head(option.machine), id);
        const bool joins_load = timed.shares_load(choice.operation) && previous < none_;
        put(id, {&option, previous, joins_load ? none_ : append(head(option.tool), id), joins_load});
        order_.push_back(id);
    }
    for (const GraphIndex id : graph_->costly_operations()) {
        if (operations[id].source) continue;
        put(id, {operations[id].options.data(), none_, none_});
        order_.push_back(id);
    }
    settled_ = 0;
    scratch_.model = &timed;
    const bool is_solution = retime();
    scratch_.model = nullptr;
    has_lags_ = std::ranges::any_of(nodes_, &Node::lag);
    if (is_solution && !has_lags_) sort_by_start();
    return is_solution;
}

void Sequencing::append_choices(std::vector<Choice>& choices) const {
    for (std::int32_t rank = 0; rank < std::ssize(order_); ++rank) {
        const Node& node = nodes_[order_[rank]];
        const OperationIndex source = graph_->operations()[order_[rank]].source;
        if (!source) continue;
        Choice& choice = choices.emplace_back(Choice{source, node.option->source});
        if (node.option->load_share > 0) {
            choice.intake = node.joins_load ? Intake::kJoinsLoad : Intake::kOpensLoad;
        } else if (const GraphIndex gate = gate_of(node.previous); gate != order_[rank] && gate != node.previous) {
            const bool comes_later =
                nodes_[gate].row == node.row && std::find(&order_[node.row], &order_[rank], gate) == &order_[rank];
            if (comes_later) choice.intake = Intake::kSwaps;
        }
    }
}

OperationGraph::Link Sequencing::link(GraphIndex id, const GraphOption& option, GraphIndex previous) const {
    const GraphOperation& operation = graph_->operations()[id];
    if (previous == none_) return graph_->link(operation, option, {}, {});
    if (previous < none_) {
        const GraphOperation& before = graph_->operations()[previous];
        return graph_->link(operation, option, before.state, before.source);
    }
    const Origin& origin = graph_->origins()[option.machine];
    return graph_->link(operation, option, origin.state, origin.last);
}

void Sequencing::touch(GraphIndex id) {
    if (id < none_) settled_ = std::min(settled_, nodes_[id].row);
}

/// Works out what depends on an operation's option and on the one before it.
void Sequencing::relink(GraphIndex id) {
    if (id == none_) return;
    touch(id);
    Node& node = nodes_[id];
    const GraphOption& option = *node.option;
    const GraphOperation& operation = graph_->operations()[id];
    OperationGraph::Link found = node.is_freed ? OperationGraph::Link() : link(id, option, node.previous);
    if (node.joins_load)
        found = {0, found.cost - graph_->direct_cost(static_cast<float>(found.setup), static_cast<float>(option.work))};
    link_costs_ += static_cast<double>(found.cost) - std::exchange(node.link_cost, found.cost);
    node.setup = found.setup;
    node.is_special = operation.predecessors.size() > 1 || operation.follows_overlap || !option.is_plain ||
                      option.tool || option.load_share > 0 || nodes_[node.previous].hold != Hold::kNone;
}

void Sequencing::free(GraphIndex id) {
    Node& node = nodes_[id];
    const GraphIndex next = std::exchange(node.next, none_);
    const GraphIndex previous = std::exchange(node.previous, none_);
    if (previous != none_) nodes_[previous].next = next;
    if (next != none_) {
        nodes_[next].previous = previous;
        nodes_[next].joins_load = nodes_[next].joins_load && node.joins_load;
        relink(next);
    }
    const GraphIndex tool_next = std::exchange(node.tool_next, none_);
    const GraphIndex tool_previous = std::exchange(node.tool_previous, none_);
    if (tool_previous != none_) nodes_[tool_previous].tool_next = tool_next;
    if (tool_next != none_) nodes_[tool_next].tool_previous = tool_previous;
    touch(tool_next);
    const GraphOperation& operation = graph_->operations()[id];
    node.option = &operation.options[operation.fastest];
    node.work = node.option->work;
    node.lag = 0;
    node.hold = Hold::kNone;
    node.is_freed = true;
    node.joins_load = false;
    relink(id);
}

void Sequencing::put(GraphIndex id, const Place& place) {
    Node& node = nodes_[id];
    node.option = place.option;
    node.work = place.option->work;
    node.lag = 0;
    node.hold = node.later != none_ ? place.option->hold : Hold::kNone;
    node.is_freed = false;
    node.joins_load = place.joins_load;
    if (place.previous != none_) {
        node.previous = place.previous;
        node.next = std::exchange(nodes_[place.previous].next, id);
        if (node.next != none_) nodes_[node.next].previous = id;
        if (place.joins_load) touch(place.previous);
        relink(node.next);
    }
    if (place.tool_previous != none_) {
        node.tool_previous = place.tool_previous;
        node.tool_next = std::exchange(nodes_[place.tool_previous].tool_next, id);
        if (node.tool_next != none_) nodes_[node.tool_next].tool_previous = id;
        touch(node.tool_next);
    }
    relink(id);
}

void Sequencing::sort(const Sequencing& former, std::span<const GraphIndex> moved) {
    if (!has_lags_) return sort_by_start();
    const auto turn_of = [&](GraphIndex id) {
        return graph_->start_of(*nodes_[id].option, nodes_[id].finish, nodes_[id].work + nodes_[id].setup);
    };
    order_ = former.order_;
    for (const GraphIndex id : moved) nodes_[id].is_freed = true;
    std::erase_if(order_, [&](GraphIndex id) { return nodes_[id].is_freed; });
    for (const GraphIndex id : moved) {
        nodes_[id].is_freed = false;
        const Tick turn = turn_of(id);
        auto place =
            std::partition_point(order_.begin(), order_.end(), [&](GraphIndex other) { return turn_of(other) < turn; });
        place = std::find(order_.begin(), place, nodes_[id].next);
        order_.insert(place, id);
    }
    time_from(0);
}

void Sequencing::sort_by_start() {
    std::vector<Tick>& keys = scratch_.keys;
    keys.resize(order_.size());
    // The order is nearly sorted, and equal starts must keep theirs.
    for (std::int32_t rank = 0; rank < std::ssize(order_); ++rank) {
        const GraphIndex id = order_[rank];
        const Node& node = nodes_[id];
        const bool leads = node.row == rank;
        const Tick key = leads ? start_of(node) : start_of(nodes_[scratch_.group.front()]);
        if (leads) scratch_.group.assign(1, id);
        std::int32_t at = rank;
        for (; at > 0 && keys[at - 1] > key; --at) {
            keys[at] = keys[at - 1];
            order_[at] = order_[at - 1];
        }
        keys[at] = key;
        order_[at] = id;
    }
    std::int32_t old_row = -1;
    for (std::int32_t rank = 0, row = 0; rank < std::ssize(order_); ++rank) {
        Node& node = nodes_[order_[rank]];
        if (std::exchange(old_row, node.row) != node.row) row = rank;
        node.row = row;
    }
}

}  // namespace takt::graph
