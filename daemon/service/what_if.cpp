#include "daemon/service/what_if.h"

#include <algorithm>

#include "core/model/defaults.h"
#include "core/state/fold.h"
#include "core/state/lookup.h"
#include "daemon/service/order_status_builder.h"
#include "proto/json/events.h"
#include "proto/json/json.h"
#include "proto/values/text.h"

namespace takt {
namespace {

/// Chains are long, and nobody reads more of them than this.
constexpr int kMostExplainedChanges = 50;

/// Folds an event as the ledger would: at the wall clock's time, or else at its own.
Result<> suppose(IndexedState& indexed, v1::Event event, const Snapshot& snapshot, PublishedRows& published) {
    const v1::Scenario& state = indexed.scenario();
    if (event.has_plant() && event.plant().id() != state.plant().id()) {
        return fail("plant.id: {} is another plant; expected {}", quote(event.plant().id()), quote(state.plant().id()));
    }
    if (event.has_time()) {
        if (Result<> valid = folding::require_instant("time", event.time()); !valid) return valid;
    }
    const Time now = snapshot.wall_time.value_or(to_time(event.has_time() ? event.time() : state.now()));
    return fold_at(now, indexed, event, published);
}

/// The plan that the service would publish for this state.
Result<v1::Schedule> next_plan(const v1::Scenario& state, const Snapshot& snapshot, Planner& planner) {
    if (snapshot.method) {
        if (Result<v1::Schedule> named = planner.replan(state, *snapshot.plan, *snapshot.method)) return named;
    }
    return planner.repair(state, *snapshot.plan);
}

/// The order of the changes: lower comes first.
auto rank_of_change(const v1::OrderChange& change) {
    const bool drops_out =
        change.after().state() == v1::OrderStatus::UNPLANNED && change.before().state() != v1::OrderStatus::UNPLANNED;
    const bool has_ends = change.before().has_expected_end() && change.after().has_expected_end();
    return std::tuple(change.has_before(), !drops_out,
                      change.before().late_by().seconds() - change.after().late_by().seconds(),
                      has_ends ? to_time(change.before().expected_end()) - to_time(change.after().expected_end()) : 0);
}

v1::PinVerdict refuse_pin(v1::PinVerdict::Refusal refusal, std::uint32_t rule, const std::string& reason) {
    v1::PinVerdict verdict;
    verdict.set_allowed(false);
    verdict.set_refusal(refusal);
    verdict.set_rule(rule);
    verdict.set_reason(fmt::format("rule {}: {}", rule, reason));
    return verdict;
}

/// The rule's number in docs/model.md.
std::uint32_t rule_behind(v1::Cause::Kind kind) {
    switch (kind) {
        case v1::Cause::BREAKDOWN:
        case v1::Cause::DOWNTIME:
        case v1::Cause::CLOSED:
            return 4;
        case v1::Cause::QUEUE:
            return 5;
        case v1::Cause::SETUP:
            return 6;
        case v1::Cause::MATERIAL:
        case v1::Cause::RESOURCE:
        case v1::Cause::PURCHASE:
            return 10;
        case v1::Cause::SKILL:
        case v1::Cause::ABSENCE:
        case v1::Cause::OFF_SHIFT:
            return 13;
        case v1::Cause::LOAD:
            return 14;
        case v1::Cause::FIRST_PIECES:
        case v1::Cause::LAST_PIECES:
            return 16;
        case v1::Cause::CLEANING:
            return 19;
        default:
            return 7;
    }
}

v1::PinVerdict judge_pinned_plan(const PlanRows& plan, const v1::Pinned& pin) {
    const OrderRows& order = plan.of_order(pin.order());
    const v1::Operation* row = order.find(pin);
    if (row == nullptr) {
        return refuse_pin(
            v1::PinVerdict::UNPLANNED, 1,
            order.unplanned_reason != nullptr ? *order.unplanned_reason : "the step would not be planned");
    }
    v1::PinVerdict verdict;
    verdict.set_allowed(true);
    const Time wished = to_time(pin.start());
    if (row->machine() != pin.machine()) {
        return refuse_pin(v1::PinVerdict::BEGUN, 12, fmt::format("it is being set up on {}", row->machine()));
    }
    if (pin.has_start() && wished < to_time(plan.scenario().now())) {
        verdict = refuse_pin(v1::PinVerdict::PAST, 5, "that time has passed");
    } else if (pin.has_start() && wished != to_time(row->start())) {
        v1::Cause cause;
        Explainer(plan).obstacle_to(*row, wished).write(cause);
        verdict =
            refuse_pin(v1::PinVerdict::HELD_UP, rule_behind(cause.kind()), Wording(plan.scenario()).describe(cause));
        *verdict.mutable_cause() = cause;
    }
    *verdict.mutable_start() = row->start();
    return verdict;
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
            if (earlier.state() == status.state() && to_time(earlier.due()) == to_time(status.due()) &&
                to_time(earlier.expected_end()) == to_time(status.expected_end())) {
                continue;
            }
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

Result<v1::WhatIf> what_if(const Snapshot& snapshot, std::string_view events, Planner& planner) {
    v1::Scenario state = *snapshot.state;
    IndexedState indexed(state);
    PublishedRows published(*snapshot.plan);
    advance(indexed, snapshot.wall_time.value_or(kLongAgo));
    IncomingEvents incoming = read_json_events(events, zone_of(state.plant()));
    for (std::size_t index = 0; index < incoming.events.size(); ++index) {
        Result<v1::Event>& event = incoming.events[index].event;
        const Result<> folded = event ? suppose(indexed, std::move(*event), snapshot, published) : pass_on(event);
        if (folded) continue;
        return incoming.events.size() > 1 ? fail("event {}: {}", index + 1, folded.error().message) : pass_on(folded);
    }
    // What the clock alone would change is not the events' doing.
    v1::Scenario untouched = *snapshot.state;
    advance(untouched, to_time(state.now()));
    const bool is_current = to_time(state.now()) == to_time(snapshot.plan->now());
    const Result<v1::Schedule> baseline = is_current ? *snapshot.plan : next_plan(untouched, snapshot, planner);
    if (!baseline) return pass_on(baseline);
    Result<v1::Schedule> supposed = next_plan(state, snapshot, planner);
    if (!supposed) return pass_on(supposed);

    v1::WhatIf answer;
    *answer.mutable_schedule() = std::move(*supposed);
    answer.mutable_schedule()->set_version(snapshot.plan->version());
    answer.mutable_schedule()->set_sequence(snapshot.plan->sequence());
    *answer.mutable_before() = baseline->kpis();
    const PlanRows before(untouched, *baseline);
    const PlanRows after(state, answer.schedule());
    OrderStatusBuilder statuses(after);
    answer.set_moved(count_moved(before, after));
    for (v1::OrderChange& change : order_changes(before, after)) {
        if (change.has_after() && answer.changes_size() < kMostExplainedChanges) {
            for (const ChainLink& wait : main_waits_of(statuses.explain(*change.mutable_after()))) {
                wait.write(*change.add_waits());
            }
        }
        *answer.add_changes() = std::move(change);
    }
    return answer;
}

Result<v1::PinVerdict> check_pin(const Snapshot& snapshot, std::string_view pin, Planner& planner) {
    v1::Scenario state = *snapshot.state;
    v1::Event event;
    if (const Result<> read = read_json(pin, *event.mutable_pin(), zone_of(state.plant())); !read) return pass_on(read);
    const v1::Pinned& pinned = event.pin();
    IndexedState indexed(state);
    const Result<folding::Target> target =
        folding::require_target(indexed, folding::naming_of("pin", pinned), folding::RouteChoice::kOrders);
    if (!target) return pass_on(target);
    if (target->has_begun()) {
        return refuse_pin(v1::PinVerdict::BEGUN, 12, "the step has already begun");
    }
    if (folding::option_on(target->step(), pinned.machine()) == nullptr) {
        return refuse_pin(v1::PinVerdict::NO_OPTION, 3,
                          fmt::format("{} is no option of step {}", pinned.machine(), pinned.step()));
    }
    PublishedRows published(*snapshot.plan);
    if (const Result<> folded = suppose(indexed, event, snapshot, published); !folded) return pass_on(folded);
    const Result<v1::Schedule> plan = next_plan(state, snapshot, planner);
    if (!plan) return pass_on(plan);
    return judge_pinned_plan(PlanRows(state, *plan), pinned);
}

}  // namespace takt
