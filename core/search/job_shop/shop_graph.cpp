#include "core/search/job_shop/shop_graph.h"

#include <ranges>

#include "proto/values/invariant.h"

namespace takt::job_shop {

ShopGraph::ShopGraph(const Shop& shop)
    : shop_(shop),
      size_(shop.size()),
      linked_(size_ + shop.machine_count() + shop.job_count() + 1),
      lanes_(shop.machine_count()),
      order_(size_),
      ranks_(linked_.size()),
      ends_(linked_.size()),
      tails_(linked_.size()),
      is_carried_(linked_.size()),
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
        linked_[at] = {.job_before = is_first ? first_job + operation.job : at - 1,
                       .job_after = is_last ? sink : at + 1,
                       .release = operation.release,
                       .lag_before = operation.lag,
                       .lag_after = is_last ? 0 : shop.operations[at + 1].lag,
                       .job = operation.job};
    }
    for (const LinkedOperation& linked : std::span(linked_).first(is_plain ? first_job : 0)) {
        inward_.push_back({linked.job_before});
        outward_.push_back({linked.job_after});
    }
    std::vector<std::int32_t> room(shop.machine_count(), 2);
    for (const ShopOption& option : shop.options) ++room[option.machine];
    for (std::int32_t machine = 0; machine < shop.machine_count(); ++machine) {
        lanes_[machine].front = static_cast<std::int32_t>(slots_.size());
        slots_.insert(slots_.end(), room[machine], size_ + machine);
        linked_[size_ + machine] = {
            .row = shop.machines[machine].row, .machine = machine, .slot = lanes_[machine].front};
        ends_[size_ + machine] = shop.machines[machine].ready;
    }
}

void ShopGraph::load(const ShopSolution& solution) {
    order_ = solution.order;
    for (Lane& lane : lanes_) lane.back = lane.front + 1;
    for (std::int32_t rank = 0; rank < size_; ++rank) {
        const std::int32_t operation = order_[rank];
        ranks_[operation] = rank;
        set_option(operation, solution.options[operation]);
        const std::int32_t slot = linked_[operation].slot = lanes_[linked_[operation].machine].back++;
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
        return std::int64_t{ends_[operation] - linked_[operation].duration} * size_ + ranks_[operation];
    });
    for (std::int32_t rank = 0; rank < size_; ++rank) ranks_[order_[rank]] = rank;
}

void ShopGraph::store(ShopSolution& solution) const {
    solution.order = order_;
    solution.options.resize(size_);
    solution.places.resize(size_);
    for (std::int32_t operation = 0; operation < size_; ++operation) {
        const LinkedOperation& linked = linked_[operation];
        solution.options[operation] = linked.option;
        solution.places[operation] = linked.slot - lanes_[linked.machine].front - 1;
    }
    solution.makespan = makespan_;
}

void ShopGraph::apply(const Move& move) {
    const std::int32_t operation = move.operation;
    const std::int32_t old_before = linked_[operation].machine_before;
    const std::int32_t old_after = linked_[operation].machine_after;
    move_slot(move);
    link(old_before, old_after);
    const std::int32_t before = move.after;
    const std::int32_t after = linked_[before].machine_after;
    set_option(operation, move.option);
    link(before, operation);
    link(operation, after);
    if (is_operation(before) && ranks_[before] > ranks_[operation]) {
        rank_behind(operation, before);
    } else if (is_operation(after) && ranks_[after] < ranks_[operation]) {
        rank_ahead(operation, after);
    }
    const std::int32_t rank = ranks_[operation];
    retime(is_operation(old_after) ? std::min(rank, ranks_[old_after]) : rank, std::max(rank, ranks_[old_before]));
    if constexpr (kCheckedBuild) check_paths();
}

/// In a graph without cycles, times that agree with all their neighbours' are the longest paths.
void ShopGraph::check_paths() const {
    for (std::int32_t at = 0; at < size_; ++at) {
        const LinkedOperation& linked = linked_[at];
        for (const std::int32_t before : {linked.job_before, linked.machine_before}) {
            require_invariant(!is_operation(before) || ranks_[before] < ranks_[at], "a move closes no cycle");
        }
        const std::int32_t start = std::max(job_head(linked), ends_[linked.machine_before] + linked.setup_before);
        const std::int32_t rest = std::max(job_tail(linked), linked.setup_after + tails_[linked.machine_after]);
        require_invariant(ends_[at] == start + linked.duration && tails_[at] == rest + linked.duration,
                          "a move retimes all that it reaches");
    }
}

void ShopGraph::set_option(std::int32_t operation, std::int32_t option) {
    LinkedOperation& linked = linked_[operation];
    const ShopOption& chosen = shop_.options[option];
    linked.option = option;
    linked.machine = chosen.machine;
    linked.duration = chosen.duration;
    linked.row = chosen.row;
    linked.column = chosen.column;
    if (!inward_.empty()) inward_[operation].duration = outward_[operation].duration = chosen.duration;
}

void ShopGraph::link(std::int32_t before, std::int32_t after) {
    LinkedOperation& first = linked_[before];
    LinkedOperation& second = linked_[after];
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
        linked_[operation].slot = slot;
    };
    const LinkedOperation& linked = linked_[move.operation];
    const LinkedOperation& before = linked_[move.after];
    std::int32_t hole = linked.slot;
    if (linked.machine != before.machine) {
        Lane& left = lanes_[linked.machine];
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
        const std::int32_t follows =
            is_carried_[linked_[other].job_before] | is_carried_[linked_[other].machine_before];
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
        const std::int32_t leads = is_carried_[linked_[other].job_after] | is_carried_[linked_[other].machine_after];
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
            const LinkedOperation& linked = linked_[operation];
            ends_[operation] =
                std::max(job_head(linked), ends_[linked.machine_before] + linked.setup_before) + linked.duration;
        }
        for (const std::int32_t operation : earlier) {
            const LinkedOperation& linked = linked_[operation];
            tails_[operation] =
                std::max(job_tail(linked), linked.setup_after + tails_[linked.machine_after]) + linked.duration;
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
