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
    if (event.has_paused()) return fold_paused(state, event.paused(), time);
    if (event.has_reopened()) return fold_reopened(state, event.reopened(), time);
    if (event.has_set_up()) return fold_set_up(state, event.set_up(), time);
    if (event.has_progress()) return fold_progress(state, event.progress(), time);
    return fold_finished(state, event.finished(), time);
}

/// The time by which the versions of an order are compared.
std::optional<Time> version_time_of(const IndexedState& state, const v1::Event& event) {
    if (!event.has_time() || state.follows_release_1()) return std::nullopt;
    return std::clamp<Time>(to_time(event.time()), std::min<Time>(0, state.now()), state.now());
}

Result<> fold_by_kind(IndexedState& state, const v1::Event& event) {
    switch (event.kind_case()) {
        case v1::Event::kOrder:
            return fold_order(state, event.order(), event.reconcile(), version_time_of(state, event));
        case v1::Event::kOrderChanged:
            return fold_order_change(state, event.order_changed(), version_time_of(state, event));
        case v1::Event::kOrderCancelled:
            return fold_cancellation(state, event.order_cancelled(), version_time_of(state, event));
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
        case v1::Event::kPlantChanged:
            return fold_plant_change(state, event.plant_changed());
        case v1::Event::kUndo:
            return fold_undo(state, event);
        case v1::Event::kPaused:
        case v1::Event::kReopened:
        case v1::Event::kSetUp:
        case v1::Event::kMachineStatus:
        case v1::Event::kStarted:
        case v1::Event::kProgress:
        case v1::Event::kFinished:
            return fold_report(state, event);
        case v1::Event::KIND_NOT_SET:
            break;
    }
    return fail(
        "the event is empty; expected one of order, order_changed, order_cancelled, machine_status, set_up, downtime, "
        "started, progress, paused, "
        "finished, reopened, undo, pin, unpin, material, plant or plant_changed");
}

Result<> fold_and_log(IndexedState& state, const v1::Event& event, EffectLog effects) {
    state.begin_fold(event.has_time() && event.edition() == 0, effects);
    Result<> folded = fold_by_kind(state, event);
    if (folded) {
        if (event.reconcile()) drop_stuck_setups(state);
        settle_downtimes(state);
    }
    state.end_fold();
    return folded;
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

bool is_floor_report(const v1::Event& event) {
    return event.has_started() || event.has_progress() || event.has_paused() || event.has_finished() ||
           event.has_reopened() || event.has_machine_status() || event.has_set_up();
}

Result<> fold(IndexedState& state, const v1::Event& event) { return folding::fold_and_log(state, event, {}); }

void advance(IndexedState& state, Time now) {
    if (!state.scenario().has_now() || now > state.now()) folding::step_to(state, now);
}

Result<> fold_at(Time now, IndexedState& state, v1::Event& event, PublishedRows& published, const Journal& journal) {
    std::optional<folding::TimeStep> step;
    if (now > state.now()) step = folding::step_to(state, now);
    complete_event(event, state, published);
    Result<> folded = event.has_undo() ? complete_undo(event, state, journal) : Result<>();
    const EffectLog log = event.has_undo() ? EffectLog() : EffectLog(*event.mutable_effects(), is_floor_report(event));
    if (folded) folded = folding::fold_and_log(state, event, log);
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
