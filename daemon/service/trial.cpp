#include "daemon/service/trial.h"

#include <algorithm>

#include "core/planner/explain/plan_rows.h"
#include "core/state/fold.h"
#include "core/state/lookup.h"
#include "daemon/history/corrections.h"
#include "proto/values/text.h"

namespace takt {
namespace {

/// Folds an event as the ledger would: at the wall clock's time, or else at its own.
Result<> fold_as_ledger(IndexedState& indexed, v1::Event event, const Snapshot& snapshot, PublishedRows& published) {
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

bool breaks_promise(const PlanRows& plan, const v1::Order& order) {
    const OrderRows& rows = plan.of_order(order.id());
    return rows.unplanned_reason != nullptr ||
           (rows.last() != nullptr && to_time(rows.last()->end()) > to_time(order.promised()));
}

Result<> require_pins_kept(const Trial& trial, const PlanRows& shown, const PlanRows& carried) {
    // What was to begin at once slides with the clock.
    const Seconds waited = to_time(carried.schedule().now()) - to_time(shown.schedule().now());
    for (const v1::Event& event : trial.events) {
        const v1::Pinned& pin = event.pin();
        const v1::Operation* was = event.has_pin() ? shown.of_order(pin.order()).find(pin) : nullptr;
        if (was == nullptr) continue;
        const v1::Operation* row = carried.of_order(pin.order()).find(pin);
        if (row != nullptr && row->machine() == was->machine() &&
            (!pin.has_start() || to_time(row->start()) <= to_time(was->start()) + waited)) {
            continue;
        }
        return fail("step {} of order {} can no longer start on {} at {}", quote(pin.step()), quote(pin.order()),
                    quote(was->machine()), format_instant(to_time(was->start())));
    }
    return {};
}

}  // namespace

Result<v1::Schedule> next_plan(const Snapshot& snapshot, const v1::Scenario& state, const v1::Schedule& plan,
                               Planner& planner) {
    if (snapshot.method) {
        if (Result<v1::Schedule> named = planner.replan(state, plan, *snapshot.method)) return named;
    }
    return planner.repair(state, plan);
}

Result<Supposition> suppose(const Snapshot& snapshot, std::vector<v1::Event> events, Planner& planner) {
    Supposition supposed{snapshot, std::move(events), *snapshot.state, *snapshot.state};
    {
        IndexedState indexed(supposed.state);
        PublishedRows published(*snapshot.plan);
        advance(indexed, snapshot.wall_time.value_or(kLongAgo));
        for (std::size_t index = 0; index < supposed.events.size(); ++index) {
            const Result<> folded = fold_as_ledger(indexed, supposed.events[index], snapshot, published);
            if (folded) continue;
            return supposed.events.size() > 1 ? fail("event {}: {}", index + 1, folded.error().message)
                                              : pass_on(folded);
        }
    }
    if (snapshot.learnt) apply_corrections(*snapshot.learnt->corrections, *supposed.state.mutable_plant());
    const Time now = to_time(supposed.state.now());
    advance(supposed.untouched, now);
    Result<v1::Schedule> baseline = now == to_time(snapshot.plan->now())
                                        ? *snapshot.plan
                                        : next_plan(snapshot, supposed.untouched, *snapshot.plan, planner);
    if (!baseline) return pass_on(baseline);
    supposed.baseline = std::move(*baseline);
    return supposed;
}

Result<v1::Schedule> carry_over(const Trial& trial, const Snapshot& snapshot, Planner& planner) {
    if (const auto changed =
            trial.footprint.difference_from(Footprint(trial.events, *snapshot.state, snapshot.standards())))
        return fail("{} has been changed since", *changed);
    const Result<Supposition> supposed = suppose(snapshot, trial.events, planner);
    if (!supposed) return pass_on(supposed);
    v1::Schedule plan;
    plan.ParseFromString(trial.plan);
    Result<v1::Schedule> carried = next_plan(snapshot, supposed->state, plan, planner);
    if (!carried) return carried;

    const PlanRows shown(supposed->state, plan);
    const PlanRows after(supposed->state, *carried);
    const PlanRows before(supposed->untouched, supposed->baseline);
    if (const Result<> kept = require_pins_kept(trial, shown, after); !kept) return pass_on(kept);
    for (const v1::Order& order : supposed->state.orders()) {
        if (!order.has_promised() || !breaks_promise(after, order) || breaks_promise(shown, order)) continue;
        const v1::Order* was = before.of_order(order.id()).order;
        if (was != nullptr && was->has_promised() && to_time(was->promised()) == to_time(order.promised()) &&
            breaks_promise(before, *was)) {
            continue;
        }
        return fail("order {} would now end after its promise, {}", quote(order.id()),
                    format_instant(to_time(order.promised())));
    }
    return carried;
}

Result<std::map<std::string, Time>> dates_to_promise(const Supposition& supposed, const v1::Schedule& plan,
                                                     const std::vector<std::string>& orders, Planner& planner) {
    std::map<std::string, Time> dates;
    const PlanRows rows(supposed.state, plan);
    for (const std::string& id : orders) {
        if (const v1::Operation* last = rows.of_order(id).last();
            last != nullptr && rows.of_order(id).unplanned_reason == nullptr)
            dates[id] = to_time(last->end());
    }
    if (!supposed.snapshot.wall_time || dates.empty()) return dates;
    v1::Scenario later = supposed.state;
    advance(later, to_time(later.now()) + kTimeToDecide);
    // Or the repair could make up for the slide at their expense.
    for (v1::Order& order : *later.mutable_orders()) {
        if (const auto date = dates.find(order.id()); date != dates.end())
            *order.mutable_promised() = to_timestamp(date->second + kTimeToDecide);
    }
    const Result<v1::Schedule> slid = next_plan(supposed.snapshot, later, plan, planner);
    if (!slid) return pass_on(slid);
    const PlanRows slid_rows(later, *slid);
    for (auto& [id, date] : dates) {
        const v1::Operation* last = slid_rows.of_order(id).last();
        date = next_minute(std::max(date, last == nullptr ? date : to_time(last->end())));
    }
    return dates;
}

void promise(const std::map<std::string, Time>& dates, Supposition& supposed) {
    const auto write = [&](const std::string& id, auto& message) {
        if (const auto date = dates.find(id); date != dates.end())
            *message.mutable_promised() = to_timestamp(date->second);
    };
    for (v1::Event& event : supposed.events) {
        if (event.has_order()) write(event.order().id(), *event.mutable_order());
        if (event.has_order_changed()) write(event.order_changed().order(), *event.mutable_order_changed());
    }
    for (v1::Order& order : *supposed.state.mutable_orders()) write(order.id(), order);
}

}  // namespace takt
