#include "daemon/tags/tracker.h"

#include <algorithm>
#include <cmath>

#include "core/model/defaults.h"
#include "proto/values/text.h"

namespace takt {
namespace {

/// Begins the reason of a breakdown that a tag reported, so that it is still known as such after a restart.
constexpr std::string_view kTagReason = "tag ";

/// A pattern with wildcards could otherwise give one machine any number of tags.
constexpr std::size_t kMostTagsOfMachine = 64;

/// A counter that comes back from zero to a value this high has not counted its way there.
constexpr double kLeastDropout = 10;

v1::MachineState::State reported_state(Condition condition) {
    if (condition == Condition::kDown) return v1::MachineState::DOWN;
    if (condition == Condition::kSetup) return v1::MachineState::SETUP;
    return condition == Condition::kRunning ? v1::MachineState::RUNNING : v1::MachineState::IDLE;
}

bool is_down_by_tag(const v1::Scenario& state, const std::string& machine) {
    return std::ranges::any_of(state.downtimes(), [&](const v1::Downtime& downtime) {
        return downtime.breakdown() && downtime.machine() == machine && downtime.reason().starts_with(kTagReason);
    });
}

}  // namespace

double PartCounter::advance(double reading, double wrap) {
    // A signed counter runs on through its negative half.
    if (reading < 0) reading += wrap;
    if (reading < 0) return 0;
    double last = last_.value_or(reading);
    last_ = reading;
    if (reading == 0 && last == 0) return 0;
    // A gateway that loses its PLC may send zero, and then the old count again.
    if (before_zero_ >= kLeastDropout && reading >= before_zero_) last = before_zero_;
    before_zero_ = 0;
    if (reading >= last) return reading - last;
    if (const double wrapped = wrap - last + reading; last < wrap && wrapped <= wrap / 4) return wrapped;
    if (reading == 0) before_zero_ = last;
    // A small step back is somebody's correction, and a large one a reset.
    return reading < last / 2 ? reading : 0;
}

void MachineTracker::note_state(const TagName& tag, Condition condition, std::string_view value, Seconds grace,
                                Time now) {
    if (states_.size() >= kMostTagsOfMachine && !states_.contains(tag)) return;
    const std::string& name = tag.field == "." ? tag.source : tag.field;
    states_[tag] = {condition, fmt::format("{}{} is {}", kTagReason, printable(name), quote(value)), grace};
    combine_states(now);
}

void MachineTracker::note_count(const TagName& tag, CountKind kind, double reading, double wrap) {
    if (counters_.size() >= kMostTagsOfMachine && !counters_.contains(tag)) return;
    counts_total_ = counts_total_ || kind == CountKind::kTotal;
    (kind == CountKind::kScrap ? fresh_.scrap : fresh_.good) += counters_[tag].advance(reading, wrap);
}

void MachineTracker::forget(std::string_view source, Time now) {
    const std::string parent = std::string(source) + '/';
    std::erase_if(states_,
                  [&](const auto& entry) { return source.empty() || (entry.first.source + '/').starts_with(parent); });
    combine_states(now);
}

void MachineTracker::combine_states(Time now) {
    StateTag worst;
    for (const auto& [name, tag] : states_) {
        if (tag.condition > worst.condition) worst = tag;
    }
    if (worst.condition != combined_.condition) {
        since_ = now;
        is_settled_ = worst.condition == Condition::kUnknown;
    }
    combined_ = std::move(worst);
}

std::optional<v1::Event> MachineTracker::take_status(const std::string& machine, const v1::Scenario& state, Time now) {
    if (is_settled_) return std::nullopt;
    const auto found = std::ranges::find(state.machine_states(), machine, &v1::MachineState::machine);
    const v1::MachineState latest = found == state.machine_states().end() ? v1::MachineState() : *found;
    const bool is_own_stop = is_down_by_tag(state, machine);
    if (!is_own_stop && now - since_ < combined_.grace) return std::nullopt;
    is_settled_ = true;

    const v1::MachineState::State reported = reported_state(combined_.condition);
    const bool is_others_stop = latest.state() == v1::MachineState::DOWN && !is_own_stop;
    if (reported == latest.state() || (is_others_stop && reported != v1::MachineState::RUNNING)) return std::nullopt;
    v1::Event event;
    // A status older than the latest would change nothing.
    *event.mutable_time() = to_timestamp(std::max(since_, to_time(latest.time())));
    event.mutable_machine_status()->set_machine(machine);
    event.mutable_machine_status()->set_state(reported);
    if (reported == v1::MachineState::DOWN) event.mutable_machine_status()->set_reason(combined_.reason);
    return event;
}

std::optional<v1::Event> MachineTracker::take_progress(RunningWork work, bool is_due) {
    const Parts fresh = std::exchange(fresh_, {});
    if (work.fact == nullptr) {
        unreported_ = {};
        return std::nullopt;
    }
    if (operation_.order() != work.order->id() || operation_.step() != work.fact->step() ||
        operation_.lot() != lot_of(*work.fact) || part_of(operation_) != part_of(*work.fact)) {
        operation_.Clear();
        if (work.fact->has_part()) operation_.set_part(work.fact->part());
        operation_.set_order(work.order->id());
        operation_.set_step(work.fact->step());
        operation_.set_lot(lot_of(*work.fact));
        unreported_ = {};
    }
    unreported_.good += counts_total_ ? fresh.good - fresh.scrap : fresh.good;
    unreported_.scrap += fresh.scrap;
    if (!is_due || (unreported_.good == 0 && unreported_.scrap == 0)) return std::nullopt;

    const Parts added = std::exchange(unreported_, {});
    v1::Event event;
    v1::Progressed& progress = *event.mutable_progress() = operation_;
    progress.set_good(std::max(0.0, work.fact->good() + added.good));
    if (added.scrap > 0) progress.set_scrap(work.fact->scrap() + added.scrap);
    return event;
}

}  // namespace takt
