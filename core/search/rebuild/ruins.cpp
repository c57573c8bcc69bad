#include "core/search/rebuild/ruins.h"

namespace takt::graph {
namespace {

constexpr std::size_t kLongestChain = 24;

}  // namespace

Ruins::Ruins(const OperationGraph& graph, std::span<const OrderIndex> touched, Random& random)
    : graph_(graph), random_(random), is_taken_(graph.operations().size()) {
    const Problem& problem = graph.problem();
    for (const OrderIndex order : touched) {
        for (const OperationIndex operation : problem.operations_of(problem.orders[order])) {
            if (graph.index_of(operation) != kNoOperation) touched_.push_back(graph.index_of(operation));
        }
    }
}

std::span<const Ruins::Chain> Ruins::choose(Ruin ruin, const Sequencing& sequencing) {
    sequencing_ = &sequencing;
    for (const Chain& chain : std::span(chains_).first(std::exchange(count_, 0))) {
        for (const GraphIndex id : chain) is_taken_[id] = 0;
    }
    const GraphIndex seed = seed_for(ruin);
    const Tick from =
        ruin == Ruin::kTimeWindow ? sequencing.start_of(sequencing[seed]) - random_.below(2 * graph_.mean_work()) : 0;
    const auto add = [&](GraphIndex id) {
        if (ruin == Ruin::kSteps) return add_chain(id, kFarthestTick, 1 + random_.below(2));
        add_chain(id, from, kLongestChain);
    };
    add(seed);
    const std::size_t wanted = ruin == Ruin::kSteps ? random_.between(2, 5) : random_.between(1, 3);
    for (int tries = 0; tries < 12 && count_ < wanted; ++tries) add(partner_for(ruin, seed));
    const std::span<Chain> chosen = std::span(chains_).first(count_);
    if (ruin != Ruin::kLateOrder) random_.shuffle(chosen);
    return chosen;
}

GraphIndex Ruins::seed_for(Ruin ruin) {
    switch (ruin) {
        case Ruin::kTouched:
            return random_.pick(touched_);
        case Ruin::kBottleneck:
            return queueing_operation();
        case Ruin::kLateOrder:
            return costly_operation();
        case Ruin::kSteps:
            return random_.chance(0.7) ? critical_operation() : any_operation();
        default:
            return any_operation();
    }
}

GraphIndex Ruins::partner_for(Ruin ruin, GraphIndex seed) {
    if (ruin == Ruin::kLateOrder) return obstacle_to(seed);
    if (ruin == Ruin::kNeighbours) return ending_near(seed);
    if (ruin != Ruin::kTimeWindow || random_.chance(0.5)) return rival_of(seed);
    const std::int32_t reach = graph_.origins().size();
    const std::int32_t rank = (*sequencing_)[seed].row + random_.between(-reach, reach);
    return sequencing_->order()[std::clamp(rank, 0, sequencing_->none() - 1)];
}

GraphIndex Ruins::any_operation() { return random_.below(sequencing_->none()); }

/// Of a few, the one that waits longest for its machine.
GraphIndex Ruins::queueing_operation() {
    const auto wait_of = [&](GraphIndex id) {
        const Sequencing::Node& node = (*sequencing_)[id];
        return node.finish.end - node.work - std::max(node.release, (*sequencing_)[node.earlier].finish.end);
    };
    return std::ranges::max({any_operation(), any_operation()}, {}, wait_of);
}

GraphIndex Ruins::costly_operation() {
    const auto urge_of = [&](GraphIndex id) {
        const GraphOperation& operation = graph_.operations()[id];
        const Tick end = (*sequencing_)[id].finish.end;
        return operation.costs.at(end) + graph_.problem().weights.makespan * end;
    };
    const std::vector<GraphIndex>& costly = graph_.costly_operations();
    const GraphIndex id =
        std::ranges::max({random_.pick(costly), random_.pick(costly), random_.pick(costly)}, {}, urge_of);
    return graph_.operations()[id].source ? id : random_.pick(graph_.operations()[id].predecessors);
}

/// One on the path that decides a costly end.
GraphIndex Ruins::critical_operation() {
    const Sequencing& sequencing = *sequencing_;
    GraphIndex found = costly_operation();
    int seen = 0;
    for (GraphIndex id = found; id < sequencing.none();) {
        if (random_.below(++seen) == 0) found = id;
        const Sequencing::Node& node = sequencing[id];
        id = std::ranges::max({node.earlier, node.previous, node.tool_previous}, {}, [&](GraphIndex before) {
            return sequencing[before].finish.end + (before == node.previous ? node.setup : 0);
        });
    }
    return found;
}

/// One that is near it on some machine that could take it, or with its tool.
GraphIndex Ruins::rival_of(GraphIndex id) {
    const Sequencing& sequencing = *sequencing_;
    const std::vector<GraphOption>& options = graph_.operations()[id].options;
    const GraphOption& option = options[random_.below(options.size())];
    const bool by_tool = option.tool && random_.chance(0.3);
    const std::int32_t step = random_.chance(0.5) ? 1 : -1;
    std::int32_t passed = random_.below(4);
    for (std::int32_t rank = sequencing[id].row + step; rank >= 0 && rank < sequencing.none(); rank += step) {
        const GraphOption& other = *sequencing[sequencing.order()[rank]].option;
        if ((by_tool ? other.tool == option.tool : other.machine == option.machine) && passed-- == 0)
            return sequencing.order()[rank];
    }
    return id;
}

/// One that some step before `end` waits behind.
GraphIndex Ruins::obstacle_to(GraphIndex end) {
    const Sequencing& sequencing = *sequencing_;
    GraphIndex found = end;
    int seen = 0;
    for (GraphIndex id = end; id != kNoOperation; id = step_before(id)) {
        const Sequencing::Node& node = sequencing[id];
        const bool queues = node.previous < sequencing.none() &&
                            sequencing[node.previous].finish.worked + node.setup >= Sequencing::begin_of(node);
        if (queues && random_.below(++seen) == 0) found = node.previous;
    }
    while (sequencing[found].previous < sequencing.none() && random_.chance(0.4)) found = sequencing[found].previous;
    return found;
}

GraphIndex Ruins::ending_near(GraphIndex id) {
    const auto end_of = [&](GraphIndex other) {
        return (*sequencing_)[graph_.operations()[other].order_end].finish.end;
    };
    const auto distance = [&](GraphIndex other) {
        return is_taken_[other] != 0 ? INT32_MAX : std::abs(end_of(other) - end_of(id));
    };
    GraphIndex nearest = any_operation();
    for (int draws = random_.below(2 + graph_.costly_operations().size() / 5); draws > 0; --draws)
        nearest = std::ranges::min({nearest, any_operation()}, {}, distance);
    return nearest;
}

/// Any in the same order, where the route branches.
GraphIndex Ruins::step_before(GraphIndex id) {
    const GraphOperation& operation = graph_.operations()[id];
    if (operation.predecessors.empty()) return kNoOperation;
    const GraphIndex earlier =
        operation.predecessors.size() == 1 ? operation.predecessors[0] : random_.pick(operation.predecessors);
    return graph_.operations()[earlier].source ? earlier : kNoOperation;
}

GraphIndex Ruins::step_after(GraphIndex id) {
    const GraphOperation& operation = graph_.operations()[id];
    if (operation.successors.empty()) return kNoOperation;
    const GraphIndex later =
        operation.successors.size() == 1 ? operation.successors[0] : random_.pick(operation.successors);
    return graph_.operations()[later].source ? later : kNoOperation;
}

/// Through `id`, back to the steps that start `from` then on. Steps that hold their machine go with the next.
void Ruins::add_chain(GraphIndex id, Tick from, std::size_t most_steps) {
    if (is_taken_[id] != 0 || !graph_.operations()[id].source) return;
    if (count_ == chains_.size()) chains_.emplace_back();
    Chain& chain = chains_[count_++];
    chain.assign(1, id);
    const auto holds = [&](GraphIndex step) { return (*sequencing_)[step].hold != Hold::kNone; };
    const auto is_available = [&](GraphIndex step) { return step != kNoOperation && is_taken_[step] == 0; };
    for (GraphIndex step = step_before(id); is_available(step); step = step_before(step)) {
        if (!holds(step) && (sequencing_->start_of((*sequencing_)[step]) < from || chain.size() >= most_steps)) break;
        chain.push_back(step);
    }
    std::ranges::reverse(chain);
    for (GraphIndex step = step_after(id); is_available(step); step = step_after(step)) {
        if (!holds(chain.back()) && chain.size() >= most_steps) break;
        chain.push_back(step);
    }
    for (const GraphIndex step : chain) is_taken_[step] = 1;
}

}  // namespace takt::graph
