#include "core/search/graph/graph_times.h"

#include <ranges>

namespace takt::graph {

GraphTimes::GraphTimes(const OperationGraph& graph, std::span<const Choice> start, Tick safety_margin)
    : graph_(graph), entries_(graph.operations().size()), safety_margin_(safety_margin) {
    const std::vector<GraphOperation>& operations = graph.operations();
    solution_.options.resize(operations.size());
    std::vector<std::size_t> arrived(operations.size());
    for (const Choice& choice : start) {
        const GraphIndex id = graph.index_of(choice.operation);
        solution_.options[id] = choice.option.value - graph.problem().operations[choice.operation].options.first;
        solution_.list.push_back(id);
        for (const GraphIndex later : operations[id].successors) {
            if (!operations[later].source && ++arrived[later] == operations[later].predecessors.size())
                solution_.list.push_back(later);
        }
    }
    retime();
}

void GraphTimes::retime() {
    const std::vector<GraphOperation>& operations = graph_.operations();
    const Problem& problem = graph_.problem();
    Table<MachineIndex, GraphIndex> last(problem.machines.size(), kNoOperation);
    double objective = 0;
    makespan_ = 0;
    max_lateness_ = -kFarthestTick;
    keys_.clear();
    for (const GraphIndex id : solution_.list) {
        const GraphOperation& operation = operations[id];
        const GraphOption& used = option(id);
        Entry& entry = entries_[id];
        Tick ready = operation.release;
        for (const GraphIndex earlier : operation.predecessors)
            ready = std::max(ready, entries_[earlier].finish.end + operations[earlier].wait);

        entry.previous = used.machine ? std::exchange(last[used.machine], id) : kNoOperation;
        Origin origin = used.machine ? graph_.origins()[used.machine] : Origin();
        if (entry.previous != kNoOperation)
            origin = {.state = operations[entry.previous].state, .last = operations[entry.previous].source};
        const Finish free = entry.previous != kNoOperation ? entries_[entry.previous].finish
                                                           : Finish{origin.free, used.clock->worked_by(origin.free)};
        const OperationGraph::Link link = graph_.link(operation, used, origin.state, origin.last);
        entry.finish = graph_.finish(operation, used, link.setup, ready, free);
        entry.finish.end = std::max(entry.finish.end, free.end);
        entry.setup = link.setup;

        const Tick end = entry.finish.end;
        objective += link.cost + operation.costs.at(end);
        makespan_ = std::max(makespan_, end);
        if (operation.ends)
            max_lateness_ = std::max(max_lateness_, problem.now + end - problem.orders[operation.ends].due);
        entry.turn = std::max(0, used.clock->time_of(std::max(0, entry.finish.worked - used.work - link.setup) + 1));
        if (entry.previous != kNoOperation) entry.turn = std::max(entry.turn, entries_[entry.previous].turn);
        for (const GraphIndex earlier : operation.predecessors)
            entry.turn = std::max(entry.turn, entries_[earlier].turn);
        keys_.push_back(static_cast<std::uint64_t>(entry.turn) << 32 | keys_.size());
    }
    solution_.objective = objective + problem.weights.makespan * makespan_ +
                          problem.weights.max_lateness * static_cast<double>(max_lateness_);

    std::ranges::sort(keys_);
    for (std::uint64_t& key : keys_) key = solution_.list[key & UINT32_MAX];
    std::ranges::copy(keys_, solution_.list.begin());
}

void GraphTimes::set_solution(const GraphSolution& solution) {
    solution_ = solution;
    retime();
}

std::vector<Hinge> GraphTimes::hinges_of(const GraphOperation& operation, Tick margin) const {
    std::vector<Hinge> hinges = operation.costs.hinges;
    if (!operation.ends) return hinges;
    const Weights& weights = graph_.problem().weights;
    const Time due = graph_.problem().orders[operation.ends].due;
    if (weights.makespan > 0) hinges.push_back({makespan_ - margin, static_cast<float>(weights.makespan)});
    if (weights.max_lateness > 0 && due < kNever) {
        hinges.push_back({graph_.tick_of(due + max_lateness_ - margin), static_cast<float>(weights.max_lateness)});
    }
    return hinges;
}

void GraphTimes::measure_slack() {
    steepest_ = gentle_ = 0;
    for (Entry& entry : entries_) entry.latest_start = kFarthestTick;
    for (const GraphIndex id : std::views::reverse(solution_.list)) {
        const GraphOperation& operation = graph_.operations()[id];
        const GraphOption& used = option(id);
        Entry& entry = entries_[id];
        Tick latest_end = kFarthestTick;
        for (const Hinge& hinge : hinges_of(operation, 0)) {
            latest_end = std::min(latest_end, std::max(hinge.at, entry.finish.end));
            steepest_ += hinge.slope + hinge.step / static_cast<float>(graph_.mean_work());
        }
        gentle_ += operation.costs.rate;
        for (const GraphIndex later : operation.successors) {
            latest_end = std::min(latest_end,
                                  option(later).clock->time_of(entries_[later].latest_start + 1) - 1 - operation.wait);
        }
        // So far it holds the latest end that its machine allows.
        entry.latest_start = std::min(entry.latest_start, used.clock->worked_by(std::max(0, latest_end)));
        entry.latest_start = std::max(entry.latest_start, entry.finish.worked) - used.work;
        if (entry.previous != kNoOperation) entries_[entry.previous].latest_start = entry.latest_start - entry.setup;
    }
    steepest_ += gentle_;
    gentle_ = (gentle_ + 0.05F * steepest_) / static_cast<float>(graph_.origins().size() + 1);
}

/// Waits for a crew are left out here, so an order that ends just in time may not. Such ends are charged in part.
void GraphTimes::add_safety_margin(Window& window, GraphIndex id) const {
    const Clock* clock = option(id).clock;
    for (const Hinge& hinge : graph_.operations()[id].costs.hinges) {
        if (safety_margin_ == 0 || hinge.at <= 0 || !graph_.operations()[id].ends) continue;
        window.add_term(window.cell_of(id), {.clock = clock,
                                             .at = clock->worked_by(hinge.at) - safety_margin_ / 2,
                                             .blur = static_cast<float>(safety_margin_),
                                             .slope = hinge.slope});
        window.add_term(window.cell_of(id),
                        {.clock = clock, .at = clock->worked_by(hinge.at) + 4 * safety_margin_, .slope = -hinge.slope});
    }
}

void GraphTimes::add_exit(Window& window, CellId cell, GraphIndex later, const Clock* clock, Tick shift) const {
    const Tick start = entries_[later].finish.worked - option(later).work;
    const auto blur = static_cast<float>(graph_.mean_work());
    window.add_term(cell, {.clock = clock, .shift = shift, .at = start, .blur = blur, .slope = gentle_});
    window.add_term(cell, {.clock = clock, .shift = shift, .at = entries_[later].latest_start, .slope = steepest_});
}

void GraphTimes::cut_out(std::size_t first, std::size_t last, Window& window) const {
    const std::span<const GraphIndex> members = std::span(solution_.list).subspan(first, last - first);
    window.open(members);
    for (const GraphIndex id : members) {
        const GraphOperation& operation = graph_.operations()[id];
        const CellId cell = window.cell_of(id);
        for (const GraphIndex earlier : operation.predecessors) {
            if (window.cell_of(earlier) == 0)
                window.hold_back(cell, entries_[earlier].finish.end + graph_.operations()[earlier].wait);
        }
        window.add_costs(cell, {operation.costs.rate, hinges_of(operation, graph_.mean_work() / 2)});
        add_safety_margin(window, id);
        for (const GraphIndex later : operation.successors) {
            if (window.cell_of(later) == 0) add_exit(window, cell, later, option(later).clock, operation.wait);
        }
    }
    for (const GraphIndex id : std::span(solution_.list).first(first)) {
        const GraphOperation& operation = graph_.operations()[id];
        if (option(id).machine)
            window.set_origin(option(id).machine,
                              {entries_[id].finish.end, operation.state, operation.source, option(id).clock});
    }
    for (const GraphIndex id : members) window.append(window.cell_of(id), option(id));
    for (const GraphIndex id : std::span(solution_.list).subspan(last)) {
        const MachineIndex machine = option(id).machine;
        if (!machine || window[window.tail(machine)].operation != nullptr) continue;
        window.set_sequel(graph_.operations()[id], option(id));
        add_exit(window, window.tail(machine), id, graph_.wall(), 0);
    }
    window.close();
}

void GraphTimes::put_back(std::size_t first, const Window& window) {
    for (const auto& [operation, used] : window.list()) {
        solution_.list[first++] = operation;
        solution_.options[operation] = static_cast<std::int32_t>(used - graph_.operations()[operation].options.data());
    }
}

std::vector<Choice> GraphTimes::choices() const {
    std::vector<Choice> choices;
    for (const GraphIndex id : solution_.list) {
        const GraphOperation& operation = graph_.operations()[id];
        if (operation.source) choices.push_back({operation.source, option(id).source});
    }
    return choices;
}

}  // namespace takt::graph
