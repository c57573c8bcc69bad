#include "core/search/rebuild/chain_inserter.h"

namespace takt::graph {

ChainInserter::ChainInserter(const OperationGraph& graph)
    : graph_(graph),
      slack_(graph),
      beam_width_(graph.deadlocks_easily() ? 16
                  : graph.has_holds()      ? 6
                                           : 4) {
    delays_.resize(std::size_t{2} * beam_width_ * slack_.width());
}

bool ChainInserter::insert(Sequencing& sequencing, const Request& request) {
    sequencing_ = &sequencing;
    request_ = request;
    const GraphIndex none = sequencing.none();
    order_end_ = graph_.operations()[request.steps.back()].order_end;
    sequel_start_ = start_of_sequel(request.steps.back());
    Tick from = sequencing[request.steps[0]].release;
    for (const GraphIndex earlier : graph_.operations()[request.steps[0]].predecessors)
        from = std::max(from, sequencing.start_of(sequencing[earlier]));
    slack_.measure(sequencing, graph_.has_holds() ? 0 : std::min(from, sequencing[request.steps[0]].finish.end));

    paths_.assign(1, {.next = none, .has_moved = request.former == nullptr});
    beam_.assign(1, 0);
    first_seat_ = 0;
    std::ranges::copy(slack_.no_delays(), delays_.begin());
    for (GraphIndex step_before = none; const GraphIndex id : request.steps) {
        const std::size_t first = paths_.size();
        if (request.former != nullptr) {
            for (former_next_ = (*request.former)[id].next; sequencing[former_next_].is_freed;)
                former_next_ = (*request.former)[former_next_].next;
        }
        for (const GraphOption& option : graph_.operations()[id].options) extend(step_before, id, option);
        if (paths_.size() == first) return false;
        select_beam(first);
        step_before = id;
    }
    const auto best = std::ranges::find_if(beam_, [&](std::int32_t path) { return paths_[path].has_moved; });
    if (best == beam_.end()) return false;
    // From the last step back, so that two steps in one gap come to stand in their order.
    std::int32_t path = *best;
    for (auto id = request.steps.rbegin(); id != request.steps.rend(); ++id, path = paths_[path].parent)
        sequencing.put(*id, paths_[path].place);
    return true;
}

// NOLINTNEXTLINE(misc-no-recursion): through the freed steps of one order.
Tick ChainInserter::start_of_sequel(GraphIndex id) const {
    Tick start = kFarthestTick;
    for (const GraphIndex later : graph_.operations()[id].successors) {
        const Sequencing::Node& node = (*sequencing_)[later];
        const bool is_in_sequence = !node.is_freed && graph_.operations()[later].source;
        start = std::min(start, is_in_sequence ? sequencing_->start_of(node) : start_of_sequel(later));
    }
    return start;
}

inline Tick ChainInserter::delayed(GraphIndex id, Tick time, const Block* delays) const {
    if (!slack_.tracks_operations() || id >= sequencing_->none()) return time;
    const Sequencing::Node& node = (*sequencing_)[id];
    return graph_.after(*node.option, time, slack_.delay_of(delays, node));
}

inline Tick ChainInserter::leave_of(GraphIndex id, const Block* delays) const {
    return delayed(sequencing_->gate_of(id), sequencing_->leave_of(id), delays);
}

void ChainInserter::extend(GraphIndex step_before, GraphIndex id, const GraphOption& option) {
    const Sequencing& sequencing = *sequencing_;
    const GraphIndex none = sequencing.none();
    Tick other_ready = sequencing[id].release;
    for (const GraphIndex earlier : graph_.operations()[id].predecessors) {
        const Sequencing::Node& node = sequencing[earlier];
        if (earlier != step_before)
            other_ready = std::max(other_ready, graph_.handover(earlier, *node.option, node.finish, option));
    }
    GraphIndex previous = sequencing.head(option.machine);
    GraphIndex tool_previous = sequencing.head(option.tool);
    for (const std::int32_t parent : beam_) {
        const Path& path = paths_[parent];
        Approach approach{id, &option, parent, &delays_[std::size_t{1} * path.seat * slack_.width()], other_ready};
        if (step_before != none)
            approach.ready =
                std::max(other_ready, graph_.handover(step_before, *path.place.option, path.finish, option));
        // Work that is gone by the time the step is ready is never worth passing.
        const auto is_gone = [&](GraphIndex other) { return leave_of(other, approach.delays) <= approach.ready; };
        while (sequencing[previous].next != none && sequencing.leave_of(sequencing[previous].next) <= approach.ready)
            previous = sequencing[previous].next;
        while (previous < none && !is_gone(previous)) previous = sequencing[previous].previous;
        const auto has_ended = [&](GraphIndex other) {
            return delayed(other, sequencing[other].finish.end, approach.delays) <= approach.ready;
        };
        while (sequencing[tool_previous].tool_next != none && has_ended(sequencing[tool_previous].tool_next))
            tool_previous = sequencing[tool_previous].tool_next;
        while (tool_previous < none && !has_ended(tool_previous))
            tool_previous = sequencing[tool_previous].tool_previous;
        scan(approach, previous, tool_previous);
    }
}

/// Goes through the machine's and the tool's sequences in the order of time. A first step may wait as long as it likes.
void ChainInserter::scan(const Approach& approach, GraphIndex previous, GraphIndex tool_previous) {
    const Sequencing& sequencing = *sequencing_;
    const GraphIndex none = sequencing.none();
    constexpr int kMostPassed = 6;
    const int deepest = approach.parent == 0 ? INT32_MAX : kMostPassed;
    for (int depth = 0; depth < deepest; ++depth) {
        while (sequencing[sequencing[previous].next].joins_load) previous = sequencing[previous].next;
        if (waits_for_chain(approach, previous) || waits_for_chain(approach, tool_previous)) return;
        const GraphIndex next = sequencing[previous].next;
        const GraphIndex tool_next = sequencing[tool_previous].tool_next;
        if (approach.option->load_share > 0 && next != none) try_load(approach, next);
        if (!holds_chain_up(approach, previous, next) && try_gap(approach, previous, tool_previous) == Verdict::kStop)
            return;
        if (next == none && tool_next == none) return;
        const Tick end = next != none ? sequencing[next].finish.end : INT32_MAX;
        const Tick tool_end = tool_next != none ? sequencing[tool_next].finish.end : INT32_MAX;
        if (end <= tool_end) previous = next;
        if (tool_end <= end) tool_previous = tool_next;
    }
}

/// True if `previous` cannot leave its machine before this step has started.
inline bool ChainInserter::waits_for_chain(const Approach& approach, GraphIndex previous) const {
    const Sequencing& sequencing = *sequencing_;
    if (previous >= sequencing.none()) return false;
    const Sequencing::Node& gate = sequencing[sequencing.gate_of(previous)];
    if (!slack_.tracks_operations()) return sequel_start_ < kFarthestTick && sequencing.start_of(gate) >= sequel_start_;
    if (sequel_start_ < kFarthestTick && slack_.slack_between(sequencing[approach.id], gate) < kUnreached) return true;
    const Path& parent = paths_[approach.parent];
    if (parent.next == sequencing.none() || parent.place.option->hold == Hold::kNone) return false;
    const Sequencing::Node& held_up = sequencing[parent.next];
    const float slack = slack_.slack_between(held_up, gate);
    // Lots that all move at one instant may swap their machines.
    const bool swaps = sequencing[previous].hold == Hold::kUntilNextStarts && parent.next_setup == 0 &&
                       static_cast<float>(sequencing.start_of(gate) - sequencing.start_of(held_up)) <= slack;
    return slack < kUnreached && !swaps;
}

/// True if some step of the path waits for `next`, which would now wait for the path.
inline bool ChainInserter::holds_chain_up(const Approach& approach, GraphIndex previous, GraphIndex next) const {
    const Sequencing& sequencing = *sequencing_;
    if (!graph_.has_holds() || !slack_.tracks_operations() || next == sequencing.none()) return false;
    const auto reaches = [&](GraphIndex before) {
        return before < sequencing.none() &&
               slack_.slack_between(sequencing[next], sequencing[sequencing.gate_of(before)]) < kUnreached;
    };
    if (reaches(previous)) return true;
    const Tick start = sequencing.start_of(sequencing[next]);
    for (std::int32_t path = approach.parent; path > 0 && paths_[path].finish.end >= start;
         path = paths_[path].parent) {
        if (reaches(paths_[path].place.previous)) return true;
    }
    return false;
}

ChainInserter::Verdict ChainInserter::try_gap(const Approach& approach, GraphIndex previous, GraphIndex tool_previous) {
    const Sequencing& sequencing = *sequencing_;
    const GraphOption& option = *approach.option;
    const Tick tool_free = delayed(tool_previous, sequencing[tool_previous].finish.end, approach.delays);
    const Tick free = std::max(leave_of(previous, approach.delays), option.has_tool_in_setup ? tool_free : 0);
    const OperationGraph::Link link = sequencing.link(approach.id, option, previous);
    Path path{.place = {&option, previous, tool_previous},
              .finish = graph_.finish(graph_.operations()[approach.id], option, link.setup,
                                      std::max(approach.ready, tool_free), {free, graph_.worked_by(option, free)}),
              .next = sequencing[previous].next,
              .link_costs = link.cost};
    path.pushes.fill(slack_.no_push());
    Tick added_setup = link.setup;
    if (path.next != sequencing.none()) {
        const Sequencing::Node& next = sequencing[path.next];
        const OperationGraph::Link onward = sequencing.link(path.next, *next.option, approach.id);
        path.next_setup = onward.setup;
        path.link_costs += onward.cost - next.link_cost;
        path.pushes[0] = slack_.push(next, path.finish.worked + onward.setup - Sequencing::begin_of(next));
        added_setup += onward.setup - next.setup;
    }
    if (const GraphIndex tool_next = sequencing[tool_previous].tool_next; tool_next != sequencing.none()) {
        const Sequencing::Node& next = sequencing[tool_next];
        path.pushes[1] =
            slack_.push(next, graph_.worked_by(*next.option, path.finish.end) - Sequencing::begin_of(next) +
                                  (next.option->has_tool_in_setup ? next.setup : 0));
    }
    path.guidance = option.machine ? request_.time_price * static_cast<float>(option.work + added_setup) : 0;
    const float harm_so_far = paths_[approach.parent].harm + path.link_costs + path.guidance;
    if (weigh(approach, path) == Verdict::kStop) return Verdict::kStop;
    // Waiting longer pays only if it spares somebody, or saves a setup or a load.
    const bool is_harmless = path.harm <= harm_so_far + graph_.usual_loss() / 256 && approach.parent != 0;
    return is_harmless && added_setup <= 0 && option.load_share == 0 && !graph_.has_holds() ? Verdict::kStop
                                                                                            : Verdict::kGoOn;
}

void ChainInserter::try_load(const Approach& approach, GraphIndex first) {
    const Sequencing& sequencing = *sequencing_;
    const GraphOption& option = *approach.option;
    const Sequencing::Node& load = sequencing[first];
    if (graph_.operations()[first].load_family != graph_.operations()[approach.id].load_family ||
        option.work > load.work || waits_for_chain(approach, first))
        return;
    GraphIndex last = first;
    float filled = option.load_share + load.option->load_share;
    while (sequencing[sequencing[last].next].joins_load) {
        last = sequencing[last].next;
        filled += sequencing[last].option->load_share;
    }
    const Tick wait = graph_.worked_by(option, approach.ready) - (load.finish.worked - load.work);
    if (filled > 1.00001F || wait > load.work) return;
    const Tick end = std::max(delayed(first, load.finish.end, approach.delays),
                              graph_.after(option, load.finish.end, std::max(0, wait)));
    Path path{.place = {&option, last, sequencing.none(), true},
              .finish = {end, graph_.worked_by(option, end)},
              .next = sequencing[last].next};
    path.pushes.fill(slack_.no_push());
    path.pushes[0] = slack_.push(load, wait);
    weigh(approach, path);
}

/// Completes the path and keeps it if it is cheap enough. Stops the scan if no later end can be.
ChainInserter::Verdict ChainInserter::weigh(const Approach& approach, Path& path) {
    const Sequencing& sequencing = *sequencing_;
    const Path& parent = paths_[approach.parent];
    const Sequencing::Node& freed = sequencing[approach.id];
    path.pushes[2] = slack_.push(freed, graph_.worked_by(*freed.option, path.finish.end) - freed.finish.worked);
    if (approach.parent != 0) {
        const Tick start = graph_.start_of(*approach.option, path.finish, approach.option->work);
        if (const Hold hold = parent.place.option->hold; hold != Hold::kNone && parent.next != sequencing.none()) {
            const Sequencing::Node& held_up = sequencing[parent.next];
            const Tick leave =
                graph_.worked_by(*held_up.option, hold == Hold::kUntilNextStarts ? start : path.finish.end);
            path.pushes[3] = slack_.push(held_up, leave + parent.next_setup - Sequencing::begin_of(held_up));
        }
        const Tick overdue = start - parent.finish.end - graph_.operations()[approach.id].patience;
        if (overdue > 0)
            path.guidance += graph_.usual_loss() * static_cast<float>(overdue) / static_cast<float>(graph_.mean_work());
    }
    path.parent = approach.parent;
    path.link_costs += parent.link_costs;
    path.guidance += parent.guidance;
    const float own = slack_.price_for(order_end_, approach.delays, path.pushes);
    if (own + parent.link_costs > request_.most_loss + graph_.usual_loss()) return Verdict::kStop;
    ++paths_priced_;
    const float loss = slack_.price(approach.delays, path.pushes) + path.link_costs;
    path.harm = loss - own + path.guidance;
    if (loss > request_.most_loss) return Verdict::kGoOn;
    path.key = path.harm + request_.urgency * own;
    path.has_moved =
        parent.has_moved || path.next != former_next_ || approach.option != (*request_.former)[approach.id].option;
    paths_.push_back(path);
    return Verdict::kGoOn;
}

/// The best of the paths from `first` on, the best first. Where lots hold their machines, a path that ends later at
/// more harm may still be the only one that gets through.
void ChainInserter::select_beam(std::size_t first) {
    rivals_.clear();
    for (std::size_t path = first; path < paths_.size(); ++path) rivals_.push_back(static_cast<std::int32_t>(path));
    const auto rank = [&](std::int32_t path) { return std::tuple(paths_[path].key, paths_[path].finish.end, path); };
    beam_.clear();
    if (graph_.has_holds()) {
        beam_.resize(std::min<std::size_t>(beam_width_, rivals_.size()));
        std::ranges::partial_sort_copy(rivals_, beam_, {}, rank, rank);
    }
    while (!graph_.has_holds() && !rivals_.empty() && std::ssize(beam_) < beam_width_) {
        const Path& best = paths_[beam_.emplace_back(std::ranges::min(rivals_, {}, rank))];
        std::erase_if(rivals_, [&](std::int32_t index) {
            const Path& other = paths_[index];
            return best.finish.end <= other.finish.end && best.harm <= other.harm && best.has_moved >= other.has_moved;
        });
    }
    first_seat_ = beam_width_ - first_seat_;
    const auto delays_at = [&](std::int32_t seat) { return &delays_[std::size_t{1} * seat * slack_.width()]; };
    for (std::int32_t seat = first_seat_; const std::int32_t index : beam_) {
        Path& path = paths_[index];
        path.seat = seat++;
        slack_.spread(delays_at(paths_[path.parent].seat), path.pushes, delays_at(path.seat));
    }
}

}  // namespace takt::graph
