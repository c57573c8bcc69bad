#include "daemon/tags/tracker.h"

#include <algorithm>
#include <cmath>

#include "core/model/defaults.h"
#include "core/model/routing.h"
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

std::string key_of(const TagName& tag) { return printable(tag.source + ' ' + tag.field); }

bool is_entry_of(const v1::Progressed& operation, const v1::Progress& fact) {
    return operation.step() == fact.step() && operation.lot() == lot_of(fact) && part_of(operation) == part_of(fact);
}

const v1::Progress* entry_in(const v1::Scenario& state, const v1::Progressed& operation) {
    const auto order = std::ranges::find(state.orders(), operation.order(), &v1::Order::id);
    if (order == state.orders().end()) return nullptr;
    const auto fact = std::ranges::find_if(order->progress(),
                                           [&](const v1::Progress& other) { return is_entry_of(operation, other); });
    return fact == order->progress().end() ? nullptr : &*fact;
}

double pieces_per_cycle(const v1::Plant& plant, RunningWork work) {
    for (const Routing routing : routings_of(plant, *work.order)) {
        const int step = find_step(*routing.steps, work.fact->step());
        const v1::Option* option =
            step < 0 ? nullptr : find_option(routing.steps->Get(step), work.fact->machine(), work.fact->option());
        if (option != nullptr) return option->has_per_cycle() ? option->per_cycle() : 1;
    }
    return 1;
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
    Counter& counter = counters_.try_emplace(tag, Counter{.kind = kind, .wrap = wrap, .first = reading}).first->second;
    counter.latest = reading;
    note_increment(kind, counter.readings.advance(reading, wrap));
}

void MachineTracker::note_increment(CountKind kind, double count) {
    counts_good_ = counts_good_ || kind != CountKind::kScrap;
    counts_total_ = counts_total_ || kind == CountKind::kTotal || kind == CountKind::kCycles;
    (kind == CountKind::kScrap ? fresh_.scrap : (kind == CountKind::kCycles ? fresh_.cycles : fresh_.good)) +=
        std::max(0.0, count);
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

void MachineTracker::catch_up(const v1::Progress* running) {
    for (auto& [tag, counter] : counters_) {
        const std::optional<double> first = std::exchange(counter.first, std::nullopt);
        if (!first || running == nullptr || !running->readings().contains(key_of(tag))) continue;
        PartCounter since;
        since.advance(running->readings().at(key_of(tag)), counter.wrap);
        note_increment(counter.kind, since.advance(*first, counter.wrap));
    }
}

std::optional<v1::Event> MachineTracker::take_totals(const v1::Progress& fact) {
    const Parts added = std::exchange(unreported_, {});
    const auto is_new = [&](const auto& counter) { return !fact.readings().contains(key_of(counter.first)); };
    const bool has_parts = added.good != 0 || added.scrap != 0;
    if (!has_parts && (!is_running(fact) || std::ranges::none_of(counters_, is_new))) return std::nullopt;
    v1::Event event;
    v1::Progressed& progress = *event.mutable_progress() = operation_;
    progress.set_counter(true);
    if (has_parts && counts_good_) progress.set_good(std::max(0.0, fact.good() + added.good));
    if (added.scrap > 0) progress.set_scrap(fact.scrap() + added.scrap);
    auto& readings = *progress.mutable_readings();
    for (const auto& [tag, counter] : counters_) readings[key_of(tag)] = counter.latest;
    // Those of counters that have yet to speak again.
    for (const auto& reading : fact.readings()) {
        if (readings.size() < kMostTagsOfMachine) readings.insert(reading);
    }
    return event;
}

std::vector<v1::Event> MachineTracker::take_progress(const v1::Scenario& state, RunningWork work, bool is_due) {
    catch_up(work.fact);
    Parts fresh = std::exchange(fresh_, {});
    std::vector<v1::Event> reports;
    const auto report = [&](const v1::Progress& fact) {
        if (std::optional<v1::Event> totals = take_totals(fact)) reports.push_back(std::move(*totals));
    };
    if (work.fact == nullptr || operation_.order() != work.order->id() || !is_entry_of(operation_, *work.fact)) {
        const v1::Progress* left =
            unreported_.good != 0 || unreported_.scrap != 0 ? entry_in(state, operation_) : nullptr;
        if (left != nullptr && left->counter()) report(*left);
        unreported_ = {};
        operation_.Clear();
        if (work.fact == nullptr) return reports;
        if (work.fact->has_part()) operation_.set_part(work.fact->part());
        operation_.set_order(work.order->id());
        operation_.set_step(work.fact->step());
        operation_.set_lot(lot_of(*work.fact));
    }
    if (fresh.cycles > 0) fresh.good += fresh.cycles * pieces_per_cycle(state.plant(), work);
    unreported_.good += counts_total_ ? fresh.good - fresh.scrap : fresh.good;
    unreported_.scrap += fresh.scrap;
    if (is_due) report(*work.fact);
    return reports;
}

}  // namespace takt
