#include "core/state/fold.h"

#include "core/state/handlers.h"
#include "core/state/loads.h"
#include "core/state/setups.h"

namespace takt {
namespace folding {
namespace {

Result<> fold_report(IndexedState& state, const v1::Event& event) {
    const Time now = state.now();
    // A sender's clock may run ahead, but nothing that is reported lies in the future.
    const Time time = event.has_time() ? std::min(to_time(event.time()), now) : now;
    constexpr Seconds kOldestReport = 366 * kDay;
    if (time < now - kOldestReport) {
        return fail("time: {} is over a year before now, {}; expected the time at which it happened",
                    format_instant(time), format_instant(now));
    }
    if (auto valid = require_instant("time", to_timestamp(time)); !valid) return valid;
    if (event.has_machine_status()) return fold_status(state, event.machine_status(), time);
    if (is_on_load(event.started())) return fold_load(state, event.started(), time);
    if (is_on_load(event.finished())) return fold_load(state, event.finished(), time);
    if (event.has_started()) return fold_started(state, event.started(), time);
    if (event.has_progress()) return fold_progress(state, event.progress(), time);
    return fold_finished(state, event.finished(), time);
}

Result<> fold_by_kind(IndexedState& state, const v1::Event& event) {
    switch (event.kind_case()) {
        case v1::Event::kOrder:
            return fold_order(state, event.order(), event.reconcile());
        case v1::Event::kOrderCancelled:
            return fold_cancellation(state, event.order_cancelled());
        case v1::Event::kDowntime:
            return fold_downtime(state, event.downtime());
        case v1::Event::kPin:
            return fold_pin(state, event.pin());
        case v1::Event::kUnpin:
            return fold_unpin(state, event.unpin());
        case v1::Event::kMaterial:
            return fold_material(state, event.material());
        case v1::Event::kPlant:
            return fold_plant(state, event.plant(), event.reconcile());
        case v1::Event::kMachineStatus:
        case v1::Event::kStarted:
        case v1::Event::kProgress:
        case v1::Event::kFinished:
            return fold_report(state, event);
        case v1::Event::KIND_NOT_SET:
            break;
    }
    return fail(
        "the event is empty; expected one of order, order_cancelled, machine_status, downtime, started, progress, "
        "finished, pin, unpin, material or plant");
}

/// What the passing of time has changed.
struct TimeStep {
    Time from = 0;
    std::vector<IndexedState::Entry> dated_counts;
    std::vector<SettledDowntime> downtimes;
};

TimeStep step_to(IndexedState& state, Time now) {
    TimeStep step{.from = state.now()};
    // A count with no time is as of now, and must not move along with it.
    if (state.scenario().has_now()) step.dated_counts = state.undated_counts();
    for (const auto& [order, fact] : step.dated_counts) {
        v1::Progress dated = *fact;
        *dated.mutable_reported() = state.scenario().now();
        state.put(*order, std::move(dated));
    }
    state.set_now(now);
    step.downtimes = settle_downtimes(state);
    return step;
}

void step_back(IndexedState& state, TimeStep step) {
    unsettle_downtimes(state, std::move(step.downtimes));
    state.set_now(step.from);
    for (const auto& [order, fact] : step.dated_counts) {
        v1::Progress undated = *fact;
        undated.clear_reported();
        state.put(*order, std::move(undated));
    }
}

}  // namespace
}  // namespace folding

Result<> fold(IndexedState& state, const v1::Event& event) {
    Result<> folded = folding::fold_by_kind(state, event);
    if (!folded) return folded;
    if (event.reconcile()) folding::drop_stuck_setups(state);
    folding::settle_downtimes(state);
    return folded;
}

void advance(IndexedState& state, Time now) {
    if (!state.scenario().has_now() || now > state.now()) folding::step_to(state, now);
}

Result<> fold_at(Time now, IndexedState& state, v1::Event& event, PublishedRows& published) {
    std::optional<folding::TimeStep> step;
    if (now > state.now()) step = folding::step_to(state, now);
    complete_event(event, state, published);
    Result<> folded = fold(state, event);
    if (!folded && step) folding::step_back(state, std::move(*step));
    return folded;
}

void complete_event(v1::Event& event, const v1::Scenario& state, const v1::Schedule& published) {
    // NOLINTNEXTLINE(cppcoreguidelines-pro-type-const-cast): a const IndexedState only reads.
    const IndexedState indexed(const_cast<v1::Scenario&>(state));
    PublishedRows rows(published);
    complete_event(event, indexed, rows);
}

Result<> fold(v1::Scenario& state, const v1::Event& event) {
    IndexedState indexed(state);
    return fold(indexed, event);
}

void advance(v1::Scenario& state, Time now) {
    if (state.has_now() && now <= to_time(state.now())) return;
    IndexedState indexed(state);
    advance(indexed, now);
}

}  // namespace takt
