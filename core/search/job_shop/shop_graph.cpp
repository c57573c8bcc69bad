#include "core/search/job_shop/shop_graph.h"

#include <ranges>

namespace takt::job_shop {

ShopGraph::ShopGraph(const Shop& shop)
    : shop_(shop),
      size_(shop.size()),
      nodes_(size_ + shop.machine_count() + shop.job_count() + 1),
      lanes_(shop.machine_count()),
      order_(size_),
      ranks_(nodes_.size()),
      ends_(nodes_.size()),
      tails_(nodes_.size()),
      is_carried_(nodes_.size()),
      carried_(size_ + 1) {
    const std::int32_t first_job = size_ + shop.machine_count();
    const std::int32_t sink = first_job + shop.job_count();
    bool is_plain = !shop.has_setups();
    for (std::int32_t at = 0; at < size_; ++at) {
        const ShopOperation& operation = shop.operations[at];
        const bool is_last = at + 1 == shop.job_starts[operation.job + 1];
        const bool is_first = at == shop.job_starts[operation.job];
        if (is_first) ends_[first_job + operation.job] = operation.release;
        is_plain &= operation.lag == 0 && operation.release <= ends_[first_job + operation.job];
        nodes_[at] = {.job_before = is_first ? first_job + operation.job : at - 1,
                      .job_after = is_last ? sink : at + 1,
                      .release = operation.release,
                      .lag_before = operation.lag,
                      .lag_after = is_last ? 0 : shop.operations[at + 1].lag,
                      .job = operation.job};
    }
    for (const Node& node : std::span(nodes_).first(is_plain ? first_job : 0)) {
        inward_.push_back({node.job_before});
        outward_.push_back({node.job_after});
    }
    std::vector<std::int32_t> room(shop.machine_count(), 2);
    for (const ShopOption& mode : shop.modes) ++room[mode.machine];
    for (std::int32_t machine = 0; machine < shop.machine_count(); ++machine) {
        lanes_[machine].front = static_cast<std::int32_t>(slots_.size());
        slots_.insert(slots_.end(), room[machine], size_ + machine);
        nodes_[size_ + machine] = {
            .row = shop.machines[machine].row, .machine = machine, .slot = lanes_[machine].front};
        ends_[size_ + machine] = shop.machines[machine].ready;
    }
}

void ShopGraph::load(const Solution& solution) {
    order_ = solution.order;
    for (Lane& lane : lanes_) lane.back = lane.front + 1;
    for (std::int32_t rank = 0; rank < size_; ++rank) {
        const std::int32_t operation = order_[rank];
        ranks_[operation] = rank;
        set_mode(operation, solution.modes[operation]);
        const std::int32_t slot = nodes_[operation].slot = lanes_[nodes_[operation].machine].back++;
        slots_[slot] = operation;
        link(slots_[slot - 1], operation);
    }
    for (const Lane& lane : lanes_) {
        slots_[lane.back] = slots_[lane.front];
        link(slots_[lane.back - 1], slots_[lane.back]);
    }
    retime(0, size_ - 1);
    // In the order of time, neighbours seldom wait for each other, so the processor can retime several at once.
    std::ranges::sort(order_, {}, [&](std::int32_t operation) {
        return std::int64_t{ends_[operation] - nodes_[operation].duration} * size_ + ranks_[operation];
    });
    for (std::int32_t rank = 0; rank < size_; ++rank) ranks_[order_[rank]] = rank;
}

void ShopGraph::store(Solution& solution) const {
    solution.order = order_;
    solution.modes.resize(size_);
    solution.places.resize(size_);
    for (std::int32_t operation = 0; operation < size_; ++operation) {
        const Node& node = nodes_[operation];
        solution.modes[operation] = node.mode;
        solution.places[operation] = node.slot - lanes_[node.machine].front - 1;
    }
    solution.makespan = makespan_;
}

void ShopGraph::apply(const Move& move) {
    const std::int32_t operation = move.operation;
    const std::int32_t old_before = nodes_[operation].machine_before;
    const std::int32_t old_after = nodes_[operation].machine_after;
    move_slot(move);
    link(old_before, old_after);
    const std::int32_t before = move.after;
    const std::int32_t after = nodes_[before].machine_after;
    set_mode(operation, move.mode);
    link(before, operation);
    link(operation, after);
    if (is_operation(before) && ranks_[before] > ranks_[operation]) {
        rank_behind(operation, before);
    } else if (is_operation(after) && ranks_[after] < ranks_[operation]) {
        rank_ahead(operation, after);
    }
    const std::int32_t rank = ranks_[operation];
    retime(is_operation(old_after) ? std::min(rank, ranks_[old_after]) : rank, std::max(rank, ranks_[old_before]));
}

void ShopGraph::set_mode(std::int32_t operation, std::int32_t mode) {
    Node& node = nodes_[operation];
    const ShopOption& chosen = shop_.modes[mode];
    node.mode = mode;
    node.machine = chosen.machine;
    node.duration = chosen.duration;
    node.row = chosen.row;
    node.column = chosen.column;
    if (!inward_.empty()) inward_[operation].duration = outward_[operation].duration = chosen.duration;
}

void ShopGraph::link(std::int32_t before, std::int32_t after) {
    Node& first = nodes_[before];
    Node& second = nodes_[after];
    first.machine_after = after;
    second.machine_before = before;
    first.setup_after = second.setup_before = shop_.setups[first.row + second.column];
    if (inward_.empty()) return;
    outward_[before].machine = after;
    inward_[after].machine = before;
}

void ShopGraph::move_slot(const Move& move) {
    const auto put = [&](std::int32_t slot, std::int32_t operation) {
        slots_[slot] = operation;
        nodes_[operation].slot = slot;
    };
    const Node& node = nodes_[move.operation];
    const Node& before = nodes_[move.after];
    std::int32_t hole = node.slot;
    if (node.machine != before.machine) {
        Lane& left = lanes_[node.machine];
        for (--left.back; hole < left.back; ++hole) put(hole, slots_[hole + 1]);
        slots_[left.back] = slots_[left.front];
        Lane& entered = lanes_[before.machine];
        hole = entered.back++;
        slots_[entered.back] = slots_[entered.front];
    }
    for (const std::int32_t last = before.slot; hole < last; ++hole) put(hole, slots_[hole + 1]);
    for (; hole > before.slot + 1; --hole) put(hole, slots_[hole - 1]);
    put(hole, move.operation);
}

/// Carries the operation, and all that it leads to on the way, to just behind `before` in the order.
void ShopGraph::rank_behind(std::int32_t operation, std::int32_t before) {
    const std::int32_t last = ranks_[before];
    std::int32_t free = ranks_[operation];
    std::int32_t count = 1;
    carried_[0] = operation;
    is_carried_[operation] = 1;
    for (std::int32_t rank = free + 1; rank <= last; ++rank) {
        // Written to both lists and counted in one, as no branch here could be predicted.
        const std::int32_t other = order_[rank];
        const std::int32_t follows = is_carried_[nodes_[other].job_before] | is_carried_[nodes_[other].machine_before];
        is_carried_[other] = follows;
        carried_[count] = order_[free] = other;
        ranks_[other] = free;
        count += follows;
        free += 1 - follows;
    }
    for (const std::int32_t other : std::span(carried_).first(count)) {
        is_carried_[other] = 0;
        order_[free] = other;
        ranks_[other] = free++;
    }
}

/// The mirror image of rank_behind.
void ShopGraph::rank_ahead(std::int32_t operation, std::int32_t after) {
    const std::int32_t first = ranks_[after];
    std::int32_t free = ranks_[operation];
    std::int32_t count = 1;
    carried_[0] = operation;
    is_carried_[operation] = 1;
    for (std::int32_t rank = free - 1; rank >= first; --rank) {
        const std::int32_t other = order_[rank];
        const std::int32_t leads = is_carried_[nodes_[other].job_after] | is_carried_[nodes_[other].machine_after];
        is_carried_[other] = leads;
        carried_[count] = order_[free] = other;
        ranks_[other] = free;
        count += leads;
        free -= 1 - leads;
    }
    for (const std::int32_t other : std::span(carried_).first(count)) {
        is_carried_[other] = 0;
        order_[free] = other;
        ranks_[other] = free--;
    }
}

void ShopGraph::retime(std::int32_t first_head, std::int32_t last_tail) {
    const auto later = std::span(order_).subspan(first_head);
    const auto earlier = std::span(order_).first(last_tail + 1) | std::views::reverse;
    if (inward_.empty()) {
        for (const std::int32_t operation : later) {
            const Node& node = nodes_[operation];
            ends_[operation] = std::max(job_head(node), ends_[node.machine_before] + node.setup_before) + node.duration;
        }
        for (const std::int32_t operation : earlier) {
            const Node& node = nodes_[operation];
            tails_[operation] = std::max(job_tail(node), node.setup_after + tails_[node.machine_after]) + node.duration;
        }
    } else {
        for (const std::int32_t operation : later) {
            const Arcs& arcs = inward_[operation];
            ends_[operation] = std::max(ends_[arcs.job], ends_[arcs.machine]) + arcs.duration;
        }
        for (const std::int32_t operation : earlier) {
            const Arcs& arcs = outward_[operation];
            tails_[operation] = std::max(tails_[arcs.job], tails_[arcs.machine]) + arcs.duration;
        }
    }
    std::int32_t latest = 0;
    for (const Lane& lane : lanes_)
        latest = std::max(latest, lane.back - 1 > lane.front ? ends_[slots_[lane.back - 1]] : 0);
    makespan_ = latest;
}

}  // namespace takt::job_shop
