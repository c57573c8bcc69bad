// The part of the Service that acts on the passing of time, and on what its Timekeeper finds.
#include <unordered_set>

#include "daemon/service/log.h"
#include "daemon/service/service.h"

namespace takt {

void Service::tick() {
    if (!storage_problem_.empty()) chores_.saves_plan = true;
    watch_clock();
    if (!is_plan_behind() && wall_time().value_or(kLongAgo) >= published_.stale_at) slide();
    if (storage_problem_.empty()) prune_events();
    learn_times();
    start_job();
    release_waiters();
}

bool Service::watch_clock() {
    const Result<Seconds> set_back = timekeeper_.watch(next_version());
    if (!set_back) note_write(pass_on(set_back));
    if (set_back.value_or(0) == 0) return false;
    Repair& repair = ask_for_repair(causes_of_time({}, state()));
    repair.is_set_back = repair.wakes_optimizer = true;
    chores_.finished_cutoff.reset();
    return true;
}

Result<> Service::slide() {
    if (Result<> reserved = reserve(next_version()); !reserved) return reserved;
    const Time now = wall_time().value_or(kLongAgo);
    std::vector<std::string> still_down;
    for (const v1::Downtime& downtime : state().downtimes()) {
        if (downtime.breakdown() && to_time(downtime.end()) <= now) still_down.push_back(downtime.machine());
    }
    ledger_.pass_time(now);
    ask_for_repair(causes_of_time(still_down, state()));
    return {};
}

void Service::prune_events() {
    if (Result<> pruned = timekeeper_.prune_events(); !pruned) note_write(std::move(pruned));
    if (Result<> pruned = chronicle_.prune(timekeeper_.history_cutoff()); !pruned) note_write(std::move(pruned));
    if (const std::optional<Time> cutoff = timekeeper_.take_finished_cutoff()) chores_.finished_cutoff = cutoff;
}

void Service::learn_times() {
    learnt_times_.tick(state(), [this] {
        if (repair_ || !reserve(next_version())) return;
        ask_for_repair(causes_of(v1::Cause::PLANT_CHANGED)).wakes_optimizer = true;
        start_job();
    });
}

void Service::prune_orders(std::vector<std::string> finished, Time cutoff) {
    // An event that the plan does not yet reflect may have opened an order again.
    if (repair_ && !finished.empty()) {
        if (repair_->is_set_back || repair_->causes.size() == kMostReplanCauses) return;
        std::unordered_set<std::string_view> touched;
        for (const auto& [event, cause] : repair_->causes) {
            if (cause.kind() == v1::Cause::PLANT_CHANGED) return;
            touched.insert(cause.order());
        }
        std::erase_if(finished, [&](const std::string& id) { return touched.contains(id); });
    }
    // As events, so that the journal still replays to the state.
    for (const std::string& id : finished) {
        v1::Event event;
        event.mutable_order_cancelled()->set_order(id);
        ledger_.take({.event = std::move(event)}, *plan(), wall_time());
    }
    if (finished.empty() || !commit(causes_of_time({}, state()))) return;
    log(LogLevel::kInfo, "pruned {} orders that finished before {}", finished.size(), format_instant(cutoff));
}

}  // namespace takt
