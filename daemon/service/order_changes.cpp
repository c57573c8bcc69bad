#include "daemon/service/order_changes.h"

#include <algorithm>

#include "daemon/service/order_status_builder.h"

namespace takt {
namespace {

/// The order of the changes: lower comes first.
auto rank_of_change(const v1::OrderChange& change) {
    const bool drops_out =
        change.after().state() == v1::OrderStatus::UNPLANNED && change.before().state() != v1::OrderStatus::UNPLANNED;
    const bool has_ends = change.before().has_expected_end() && change.after().has_expected_end();
    return std::tuple(change.has_before(), !drops_out,
                      change.before().promise_at_risk() || !change.after().promise_at_risk(),
                      change.before().late_by().seconds() - change.after().late_by().seconds(),
                      has_ends ? to_time(change.before().expected_end()) - to_time(change.after().expected_end()) : 0);
}

auto outline_of(const v1::OrderStatus& status) {
    return std::tuple(status.state(), to_time(status.due()), to_time(status.deadline()), to_time(status.promised()),
                      to_time(status.expected_end()));
}

}  // namespace

std::vector<v1::OrderChange> order_changes(const PlanRows& before, const PlanRows& after) {
    const OrderStatusBuilder statuses_before(before);
    const OrderStatusBuilder statuses_after(after);
    std::vector<v1::OrderChange> changes;
    for (const v1::Order& order : after.scenario().orders()) {
        v1::OrderChange change;
        change.set_order(order.id());
        const v1::OrderStatus& status = *change.mutable_after() = statuses_after.status_of(order);
        if (const v1::Order* was = before.of_order(order.id()).order) {
            const v1::OrderStatus& earlier = *change.mutable_before() = statuses_before.status_of(*was);
            if (outline_of(earlier) == outline_of(status)) continue;
        }
        changes.push_back(std::move(change));
    }
    for (const v1::Order& order : before.scenario().orders()) {
        if (after.of_order(order.id()).order != nullptr) continue;
        changes.emplace_back().set_order(order.id());
        *changes.back().mutable_before() = statuses_before.status_of(order);
    }
    std::ranges::stable_sort(changes, {}, rank_of_change);
    return changes;
}

std::vector<v1::OrderChange> explained_changes(const PlanRows& before, const PlanRows& after) {
    // Chains are long, and nobody reads more of them than this.
    constexpr std::size_t kMostExplained = 50;
    std::vector<v1::OrderChange> changes = order_changes(before, after);
    OrderStatusBuilder statuses(after);
    for (v1::OrderChange& change : std::span(changes).first(std::min(changes.size(), kMostExplained))) {
        if (!change.has_after()) continue;
        for (const ChainLink& wait : main_waits_of(statuses.explain(*change.mutable_after())))
            wait.write(*change.add_waits());
    }
    return changes;
}

}  // namespace takt
