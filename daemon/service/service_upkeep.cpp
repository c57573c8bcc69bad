// The part of the Service that acts on what its Timekeeper finds.
#include "daemon/service/log.h"
#include "daemon/service/service.h"

namespace takt {
namespace {

/// For each hour. It keeps the first pruning of a long past from holding up events.
constexpr std::size_t kOrdersPrunedAtOnce = 2000;

/// A repair then keeps the floor's sequences, without taking the leap for idle time that was planned.
v1::Schedule moved_back(v1::Schedule plan, Seconds distance) {
    plan.mutable_now()->set_seconds(to_time(plan.now()) - distance);
    for (v1::Operation& row : *plan.mutable_operations()) {
        for (google::protobuf::Timestamp* stamp : {row.mutable_setup_start(), row.mutable_setup_end(),
                                                   row.mutable_start(), row.mutable_end(), row.mutable_leave()}) {
            stamp->set_seconds(to_time(*stamp) - distance);
        }
    }
    return plan;
}

std::vector<std::string> orders_done_before(const v1::Scenario& state, const v1::Schedule& plan, Time cutoff) {
    std::vector<std::string> ids;
    Floor floor(state, plan);
    for (const v1::Order& order : state.orders()) {
        const v1::OrderStatus status = floor.status_of(order);
        const bool is_done = status.state() == v1::OrderStatus::DONE && status.has_expected_end();
        if (is_done && to_time(status.expected_end()) < cutoff) ids.push_back(order.id());
        if (ids.size() == kOrdersPrunedAtOnce) break;
    }
    return ids;
}

}  // namespace

bool Service::watch_clock() {
    const Result<Seconds> set_back = timekeeper_.watch(reserved_version_ + 1);
    if (!set_back) note_write(pass_on(set_back));
    if (set_back.value_or(0) == 0) return false;
    ++reserved_version_;
    const Seconds lead = std::max<Seconds>(0, to_time(plan_->now()) - to_time(state().now()));
    plan_ = std::make_shared<const v1::Schedule>(moved_back(*plan_, lead));
    replan(causes_of_time({}, state()));
    pace_.wake();
    search();
    return true;
}

void Service::prune() {
    if (!storage_problem_.empty()) return;
    if (Result<> pruned = timekeeper_.prune_events(); !pruned) note_write(std::move(pruned));
    const std::optional<Time> cutoff = timekeeper_.take_finished_cutoff();
    // A plan that lags would make open orders look done.
    if (!cutoff || !planning_problem_.empty()) return;
    const std::vector<std::string> old = orders_done_before(state(), *plan_, *cutoff);
    // As events, so that the journal still replays to the state.
    for (const std::string& id : old) {
        v1::Event event;
        event.mutable_order_cancelled()->set_order(id);
        ledger_.take({.event = std::move(event)}, *plan_, wall_time());
    }
    if (old.empty() || !commit()) return;
    log(LogLevel::kInfo, "pruned {} orders that finished before {}", old.size(), format_instant(*cutoff));
    replan(causes_of_time({}, state()));
}

}  // namespace takt
