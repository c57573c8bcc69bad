#include "core/search/graph/window.h"

namespace takt::graph {

void Window::open(std::span<const GraphIndex> members) {
    for (const GraphIndex operation : members_) cell_ids_[operation] = 0;
    members_.assign(members.begin(), members.end());
    size_ = static_cast<CellId>(members.size());
    cells_.assign(1 + size_ + 2 * graph_.origins().size(), Cell());
    moved_.resize(cells_.size());
    terms_.clear();
    present_.clear();
    lots_.clear();
    machine_prices_ = nullptr;
    horizon_ = INT32_MAX;
    for (CellId cell = 1; cell <= size_; ++cell) cell_ids_[members_[cell - 1]] = cell;
    for (CellId id = 1; id <= size_; ++id) {
        const GraphOperation& operation = graph_.operations()[members_[id - 1]];
        Cell& cell = cells_[id] = {.release = operation.release,
                                   .wait = operation.wait,
                                   .state = operation.state,
                                   .source = operation.source,
                                   .operation = &operation};
        cell.is_special = !std::ranges::all_of(operation.options, &GraphOption::is_plain);
        for (const GraphIndex earlier : operation.predecessors) {
            if (cell_ids_[earlier] != 0) cell.is_special |= std::exchange(cell.earlier, cell_ids_[earlier]) != 0;
        }
    }
    for (const MachineIndex machine : graph_.origins().indices()) {
        cells_[head(machine)].next = tail(machine);
        // The tail counts in the machine's working time, which it passes off as the wall's.
        cells_[tail(machine)] = {.previous = head(machine), .clock = graph_.wall()};
        set_origin(machine, graph_.origins()[machine]);
    }
}

void Window::set_origin(MachineIndex machine, const Origin& origin) {
    Cell& cell = cells_[head(machine)];
    cell.finish = {origin.free, origin.clock->worked_by(origin.free)};
    cell.state = origin.state;
    cell.source = origin.last;
}

void Window::set_sequel(const GraphOperation& operation, const GraphOption& option) {
    cells_[tail(option.machine)].operation = &operation;
    cells_[tail(option.machine)].option = &option;
    relink(tail(option.machine));
}

void Window::add_term(CellId cell, const Term& term) {
    if (cells_[cell].term_count == UINT16_MAX) return;
    if (cells_[cell].term_count++ == 0) cells_[cell].first_term = static_cast<std::int32_t>(terms_.size());
    terms_.push_back(term);
}

void Window::add_costs(CellId cell, const EndCosts& costs) {
    cells_[cell].rate += costs.rate;
    for (const Hinge& hinge : costs.hinges) {
        add_term(cell, {.clock = graph_.wall(), .at = hinge.at, .slope = hinge.slope, .step = hinge.step});
    }
}

void Window::set_prices(const MachinePrices& machine_prices, Tick horizon, float wait_price) {
    wait_price_ = wait_price;
    machine_prices_ = &machine_prices;
    horizon_ = horizon;
    for (CellId id = 1; id <= size_; ++id) {
        cells_[id].follower = machine_prices.follower(members_[id - 1]);
        cells_[id].is_awaited = machine_prices.patience(members_[id - 1]) < kFarthestTick;
        cells_[id].awaits =
            cells_[id].follower != kNoOperation && machine_prices.patience(cells_[id].follower) < kFarthestTick;
        if (cells_[id].earlier == 0) lots_.push_back(id);
    }
}

void Window::append(CellId id, const GraphOption& option) {
    present_.push_back(id);
    Cell& cell = cells_[id];
    cell.is_present = true;
    cell.seat = static_cast<std::int32_t>(present_.size());
    for (const GraphIndex operation : cell.operation->predecessors) {
        if (cell_ids_[operation] == 0) continue;
        Cell& earlier = cells_[cell_ids_[operation]];
        earlier.is_special |= std::exchange(earlier.later, id) != 0;
    }
    attach(id, option, option.machine ? cells_[tail(option.machine)].previous : 0);
    forget();
}

void Window::close() {
    reseat(0);
    for (const CellId id : present_) mark(id);
    for (const MachineIndex machine : graph_.origins().indices()) mark(tail(machine));
    evaluate();
    forget();
}

void Window::reseat(float share) {
    keys_.clear();
    seats_.resize(std::max(seats_.size(), present_.size() + 1));
    for (const CellId id : present_) {
        const Cell& cell = cells_[id];
        const Tick time = cell.finish.end - static_cast<Tick>(share * static_cast<float>(cell.work));
        keys_.push_back(static_cast<std::uint64_t>(time) << 32 | static_cast<std::uint32_t>(cell.seat));
        seats_[cell.seat] = id;
    }
    std::ranges::sort(keys_);
    for (std::uint64_t& key : keys_) key = seats_[key & UINT32_MAX];

    // Few machines leave few seats between neighbours, so they get more.
    const std::int32_t machines = graph_.origins().size();
    const std::int32_t spacing = std::max(3, 24 / std::max(1, machines));
    const std::int32_t margin = 4 * spacing + (machine_prices_ != nullptr ? 4 * machines : 0);
    seat_limit_ = spacing * static_cast<std::int32_t>(keys_.size()) + 3 * margin;
    seats_.assign(seat_limit_ + machines, 0);
    dirty_.assign(seats_.size() / 64 + 1, 0);
    const auto take = [&](CellId id, std::int32_t seat) {
        seats_[seat] = id;
        cells_[id].seat = seat;
    };
    for (std::int32_t rank = 0; rank < std::ssize(keys_); ++rank)
        take(static_cast<CellId>(keys_[rank]), margin + rank * spacing);
    for (const MachineIndex machine : graph_.origins().indices()) take(tail(machine), seat_limit_ + machine.value);
}

std::vector<std::pair<GraphIndex, const GraphOption*>> Window::list() const {
    std::vector<std::pair<GraphIndex, const GraphOption*>> listed;
    for (const CellId id : seats_) {
        if (is_operation(id)) listed.emplace_back(members_[id - 1], cells_[id].option);
    }
    return listed;
}

}  // namespace takt::graph
