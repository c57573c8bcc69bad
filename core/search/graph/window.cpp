#include "core/search/graph/window.h"

#include <bit>
#include <ranges>

#include "proto/values/invariant.h"

namespace takt::graph {

CellId Window::last_predecessor(CellId cell) const {
    CellId last = cells_[cell].earlier;
    if (!cells_[cell].is_special) return last;
    for (const GraphIndex operation : cells_[cell].operation->predecessors) {
        if (cells_[cell_ids_[operation]].seat > cells_[last].seat) last = cell_ids_[operation];
    }
    return last;
}

CellId Window::first_successor(CellId cell) const {
    CellId first = cells_[cell].later;
    if (!cells_[cell].is_special) return first;
    for (const GraphIndex operation : cells_[cell].operation->successors) {
        if (cell_ids_[operation] != 0 && cells_[cell_ids_[operation]].seat < cells_[first].seat)
            first = cell_ids_[operation];
    }
    return first;
}

Window::Cell& Window::edit(CellId cell) {
    edited_.emplace_back(cell, cells_[cell]);
    return cells_[cell];
}

/// Works out the setup of a cell whose machine or predecessor has changed.
void Window::relink(CellId id) {
    Cell& cell = cells_[id];
    if (cell.operation == nullptr) return;
    const Cell& previous = cells_[cell.previous];
    const OperationGraph::Link link = graph_.link(*cell.operation, *cell.option, previous.state, previous.source);
    direct_cost_ += link.cost - cell.link_cost;
    cell.setup = link.setup;
    cell.link_cost = link.cost;
}

float Window::cost_to_go(GraphIndex operation, Tick ready) const {
    return machine_prices_->cost_to_go(operation, std::max(ready, horizon_)) + wait_cost(operation, ready, horizon_);
}

float Window::wait_cost(GraphIndex operation, Tick ready, Tick start) const {
    const Tick patience = machine_prices_->patience(operation);
    // One that is not in the window waits for another branch, whenever this one ends.
    if (start - ready <= patience || cell_ids_[operation] == 0) return 0;
    const Clock& axis = machine_prices_->axis();
    return wait_price_ * static_cast<float>(axis.worked_by(start) - axis.worked_by(ready + patience));
}

float Window::wait_cost(CellId id, Finish finish) const {
    return wait_cost(members_[id - 1], ready(id), graph_.start_of(*cells_[id].option, finish, cells_[id].work));
}

/// What it costs to have the cell in the window, over leaving it to the machine prices.
float Window::presence_cost(CellId id) const {
    const Cell& cell = cells_[id];
    const Tick end = cell.finish.end;
    const float sequel = cell.follower != kNoOperation ? cost_to_go(cell.follower, end + cell.wait) : 0;
    return cell.rate * static_cast<float>(end) + term_cost(cell, end) + cell.wait_cost + sequel -
           cost_to_go(members_[id - 1], ready(id));
}

void Window::admit(CellId id) {
    Cell& cell = edit(id);
    cell.finish = {ready(id), 0};
    cell.is_present = true;
    if (cell.earlier != 0) edit(cell.earlier).later = id;
    const float cost = presence_cost(id);
    direct_cost_ += cost;
}

void Window::dismiss(CellId id) {
    detach(id);
    Cell& cell = cells_[id];
    direct_cost_ -= presence_cost(id) + std::exchange(cell.link_cost, 0);
    cell.is_present = false;
    cell.wait_cost = 0;
    seats_[std::exchange(cell.seat, 0)] = 0;
    if (cell.earlier != 0) edit(cell.earlier).later = 0;
}

void Window::detach(CellId id) {
    Cell& cell = edit(id);
    if (!cell.option->machine) return;
    edit(cell.previous).next = cell.next;
    edit(cell.next).previous = cell.previous;
    relink(cell.next);
    cell.previous = cell.next = cell.setup = 0;
}

void Window::attach(CellId id, const GraphOption& option, CellId previous) {
    Cell& cell = cells_[id];
    cell.option = &option;
    cell.work = option.work;
    cell.clock = option.clock;
    if (option.machine) {
        cell.previous = previous;
        cell.next = std::exchange(edit(previous).next, id);
        edit(cell.next).previous = id;
        relink(cell.next);
    }
    relink(id);
}

bool Window::seat_between(CellId id, std::int32_t low, std::int32_t high, int followers) {
    high = std::min(high, seat_limit_);
    if (followers == 0 && low < cells_[id].seat && cells_[id].seat < high) return true;
    const std::int32_t wanted = low + std::max(1, (high - low) / (followers + 2));
    for (const std::int32_t seat : {wanted, wanted + 1, wanted - 1, wanted + 2, wanted - 2}) {
        if (seat <= low || seat >= high || seats_[seat] != 0) continue;
        Cell& cell = edit(id);
        seats_[std::exchange(cell.seat, seat)] = 0;
        seats_[seat] = id;
        return true;
    }
    return low < cells_[id].seat && cells_[id].seat < high;
}

Finish Window::special_finish(const Cell& cell) const {
    Tick ready = cell.release;
    for (const GraphIndex operation : cell.operation->predecessors) {
        const Cell& earlier = cells_[cell_ids_[operation]];
        ready = std::max(ready, earlier.finish.end + earlier.wait);
    }
    return graph_.finish(*cell.operation, *cell.option, cell.setup, ready, cells_[cell.previous].finish);
}

[[gnu::always_inline]] inline float Window::term_cost(const Cell& cell, Tick end) const {
    float cost = 0;
    for (const Term& term : std::span(terms_).subspan(cell.first_term, cell.term_count)) {
        const auto past = static_cast<float>(term.clock->worked_by(end + term.shift) - term.at);
        const float rounded = std::clamp(past + term.blur, 0.0F, 2 * term.blur);
        cost += term.slope * (rounded * rounded / (4 * term.blur) + std::max(0.0F, past - term.blur)) +
                (past > 0 ? term.step : 0);
    }
    return cost;
}

[[gnu::always_inline]] inline Finish Window::finish_of(CellId id) const {
    const Cell& cell = cells_[id];
    const Finish free = cells_[cell.previous].finish;
    const Cell& earlier = cells_[cell.earlier];
    Finish finish = cell.is_special ? special_finish(cell)
                                    : OperationGraph::plain_finish(
                                          *cell.clock, cell.setup, cell.work,
                                          std::max(cell.release, earlier.finish.end + earlier.wait), free.worked);
    if (id <= size_) finish.end = std::max(finish.end, free.end);
    return finish;
}

[[gnu::always_inline]] inline float Window::retime(CellId id) {
    Cell& cell = cells_[id];
    const Finish was = cell.finish;
    const Finish finish = finish_of(id);
    float cost = 0;
    if (cell.is_awaited) [[unlikely]] {
        wait_costs_before_.emplace_back(id, std::exchange(cell.wait_cost, wait_cost(id, finish)));
        cost = cell.wait_cost - wait_costs_before_.back().second;
    }
    if (finish.end == was.end && finish.worked == was.worked) return cost;

    moved_[moved_count_++] = {id, was};
    cell.finish = finish;
    mark(cell.next);
    // A successor that is behind its machine either way stays where it is.
    const Cell& later = cells_[cell.later];
    const bool binds = cell.awaits || std::max(was.end, finish.end) + cell.wait > cells_[later.previous].finish.end;
    dirty_[later.seat >> 6] |= static_cast<std::uint64_t>(binds) << (later.seat & 63);
    if (cell.is_special) {
        for (const GraphIndex operation : cell.operation->successors) mark(cell_ids_[operation]);
    }
    cost += cell.rate * static_cast<float>(finish.end - was.end);
    if (cell.later == 0 && (cell.awaits || std::max(was.end, finish.end) + cell.wait > horizon_) &&
        cell.follower != kNoOperation) {
        cost += cost_to_go(cell.follower, finish.end + cell.wait) - cost_to_go(cell.follower, was.end + cell.wait);
    }
    return cell.term_count == 0 ? cost : cost + (term_cost(cell, finish.end) - term_cost(cell, was.end));
}

float Window::evaluate() {
    for (const auto& [id, was] : edited_) mark(id);
    float cost = direct_cost_;
    std::uint64_t timed = 0;
    // Seat 0 is that of the heads and of no cell.
    std::uint64_t usable = ~std::uint64_t{1};
    for (std::size_t word = 0; word < dirty_.size(); ++word) {
        for (std::uint64_t bits = 0; (bits = dirty_[word] & usable) != 0; ++timed) {
            dirty_[word] = bits & (bits - 1);
            cost += retime(seats_[64 * word + std::countr_zero(bits)]);
        }
        usable = ~std::uint64_t{0};
    }
    work_done_ += timed;
    return cost;
}

Window::Total Window::total() const {
    // A window adds up in single precision.
    constexpr double kRounding = 2e-6;
    Total total{.slack = kRounding};
    const auto add = [&](double cost) {
        total.cost += cost;
        total.slack += kRounding * std::abs(cost);
    };
    const auto add_cell = [&](CellId id) {
        const Cell& cell = cells_[id];
        const Cell& previous = cells_[cell.previous];
        const OperationGraph::Link link =
            cell.operation != nullptr ? graph_.link(*cell.operation, *cell.option, previous.state, previous.source)
                                      : OperationGraph::Link();
        const Finish finish = finish_of(id);
        require_invariant(
            link.setup == cell.setup && finish.end == cell.finish.end && finish.worked == cell.finish.worked,
            "a move retimes all that it reaches");
        add(link.cost);
        if (cell.is_awaited) add(wait_cost(id, finish));
        add(static_cast<double>(cell.rate) * finish.end);
        add(term_cost(cell, finish.end));
        if (cell.later == 0 && cell.follower != kNoOperation) add(cost_to_go(cell.follower, finish.end + cell.wait));
    };
    for (const CellId id : present_) add_cell(id);
    for (const MachineIndex machine : graph_.origins().indices()) add_cell(tail(machine));
    for (const CellId first : lots_) {
        if (!cells_[first].is_present) add(cost_to_go(members_[first - 1], ready(first)));
    }
    // Machine prices round a later step's own release down to their grid, and a cell that comes or goes does not.
    for (CellId id = 1; id <= size_ && machine_prices_ != nullptr; ++id) {
        const Cell& cell = cells_[id];
        if (cell.earlier == 0 || cell.release <= cells_[cell.earlier].release) continue;
        total.slack += std::abs(cost_to_go(members_[id - 1], cell.release) - cost_to_go(members_[id - 1], 0));
    }
    return total;
}

void Window::keep() {
    if (machine_prices_ != nullptr) {
        for (const auto& [id, was] : edited_) {
            if (was.is_present != cells_[id].is_present) enrol(id);
        }
    }
    forget();
}

/// Brings the list up to date with a cell that has come or gone.
void Window::enrol(CellId id) {
    const Cell& cell = cells_[id];
    const auto listed = std::ranges::find(present_, id);
    if (cell.is_present && listed == present_.end()) present_.push_back(id);
    if (!cell.is_present && listed != present_.end()) {
        *listed = present_.back();
        present_.pop_back();
    }
}

void Window::forget() {
    edited_.clear();
    wait_costs_before_.clear();
    moved_count_ = 0;
    direct_cost_ = 0;
}

void Window::undo() {
    for (const auto& [id, cost] : std::views::reverse(wait_costs_before_)) cells_[id].wait_cost = cost;
    for (const Moved& moved : std::span(moved_).first(moved_count_)) cells_[moved.cell].finish = moved.finish;
    for (const auto& [id, was] : std::views::reverse(edited_)) {
        if (cells_[id].seat != was.seat) {
            seats_[cells_[id].seat] = 0;
            seats_[was.seat] = id;
        }
        cells_[id] = was;
    }
    forget();
}

}  // namespace takt::graph
