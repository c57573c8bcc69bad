#include "daemon/simulator/station.h"

#include <algorithm>
#include <cmath>

namespace takt::simulation {
namespace {

template <typename Message>
void name_entry(const v1::DispatchEntry& entry, Message& message) {
    OperationKey::of(entry).write_to(message);
    message.set_route(entry.route());
}

}  // namespace

Station::Station(std::string machine, std::shared_ptr<const WorkingTime> hours, OrderBook& book,
                 const Disturbances& disturbances, Time now)
    : machine_(std::move(machine)), hours_(std::move(hours)), book_(book), disturbances_(disturbances) {
    draw_breakdown(now);
}

void Station::follow(v1::DispatchList list, Time now) {
    if (const v1::DispatchEntry* awaited = next_entry(); awaited != nullptr && !run_ && !repaired_) {
        book_.note_preparation(*awaited, now);
    }
    list_ = std::move(list);
    if (run_ && std::ranges::count(list_.entries(), run_->operation, OperationKey::of<v1::DispatchEntry>) == 0) {
        run_.reset();
    }
    const v1::DispatchEntry* entry = next_entry();
    if (!run_ && entry != nullptr && !entry->auxiliary() && entry->state() == v1::DispatchEntry::RUNNING) {
        take_up(*entry, std::max<Seconds>(0, open_time(repaired_.value_or(now), to_time(entry->end()))), now);
    }
}

bool Station::may_have(const OperationKey& operation, std::int64_t longest_list) const {
    return list_.machine().empty() || list_.entries_size() >= longest_list ||
           std::ranges::count(list_.entries(), operation, OperationKey::of<v1::DispatchEntry>) > 0;
}

const v1::DispatchEntry* Station::next_entry() const {
    const auto found = std::ranges::find_if(list_.entries(), [&](const v1::DispatchEntry& entry) {
        return entry.auxiliary() || !book_.has_begun(OperationKey::of(entry));
    });
    return found != list_.entries().end() ? &*found : nullptr;
}

bool Station::needs_setup(const v1::DispatchEntry& entry) const {
    return to_time(entry.setup_start()) < to_time(entry.setup_end()) && setting_up_ != OperationKey::of(entry);
}

Time Station::next_action(Time now) const {
    const v1::DispatchEntry* entry = run_ || repaired_ ? nullptr : next_entry();
    // An auxiliary machine is held by another's operation, until that leaves its list.
    if (entry == nullptr || entry->auxiliary()) return kNever;
    const bool setup = needs_setup(*entry);
    if (!book_.parts_are_there(*entry) && (!setup || book_.setup_needs_parts(*entry))) return kNever;
    const bool takes_time = setup || to_time(entry->start()) < to_time(entry->end());
    const Time planned = setup ? to_time(entry->setup_start()) : book_.start_of(*entry, now);
    return hours_->run(std::max(now, planned), takes_time ? 1 : 0).start;
}

v1::Event Station::act(Time now) {
    const v1::DispatchEntry& entry = *next_entry();
    const OperationKey operation = OperationKey::of(entry);
    if (needs_setup(entry)) {
        setting_up_ = operation;
        machine_hours_.setup += open_time(to_time(entry.setup_start()), to_time(entry.setup_end()));
        v1::Event event = status(v1::MachineState::SETUP);
        name_entry(entry, *event.mutable_machine_status());
        return event;
    }
    take_up(entry, disturbances_.actual_work(operation, open_time(to_time(entry.start()), to_time(entry.end()))), now);
    if (run_->quantity >= 2) run_->count_at = run_->remaining / 2;
    v1::Event event;
    name_entry(entry, *event.mutable_started());
    event.mutable_started()->set_machine(machine_);
    return event;
}

void Station::take_up(const v1::DispatchEntry& entry, Seconds work, Time now) {
    setting_up_.reset();
    machine_hours_.work += work;
    run_ = Run{.operation = OperationKey::of(entry), .quantity = quantity_of(entry), .remaining = work, .since = now};
    book_.begin(run_->operation, entry.route(), run_->quantity);
}

Time Station::next_report() const {
    return run_ ? hours_->run(run_->since, run_->remaining - run_->count_at).end : kNever;
}

Time Station::next_change() const { return repaired_ ? *repaired_ : std::min(next_report(), breaks_); }

v1::Event Station::happen(Time now) {
    if (repaired_) return come_back(now);
    return next_report() <= breaks_ ? report(now) : break_down(now);
}

v1::Event Station::report(Time now) {
    v1::Event event;
    if (run_->count_at > 0) {
        run_->remaining = std::exchange(run_->count_at, 0);
        run_->since = now;
        run_->operation.write_to(*event.mutable_progress());
        event.mutable_progress()->set_good(std::floor(run_->quantity / 2));
        return event;
    }
    const double scrap = disturbances_.scrap(run_->operation, run_->quantity);
    book_.finish(run_->operation, scrap, now);
    run_->operation.write_to(*event.mutable_finished());
    event.mutable_finished()->set_machine(machine_);
    if (scrap > 0) event.mutable_finished()->set_scrap(scrap);
    run_.reset();
    return event;
}

void Station::draw_breakdown(Time now) {
    breakdown_ = disturbances_.breakdown(machine_, breakdown_count_++);
    breaks_ = breakdown_.after < kNever ? hours_->run(now, breakdown_.after).end : kNever;
}

v1::Event Station::break_down(Time now) {
    if (run_) run_->remaining -= open_time(run_->since, now);
    repaired_ = now + breakdown_.repair;
    v1::Event event = status(v1::MachineState::DOWN);
    *event.mutable_machine_status()->mutable_until() = to_timestamp(now + breakdown_.estimate);
    return event;
}

v1::Event Station::come_back(Time now) {
    repaired_.reset();
    draw_breakdown(now);
    if (!run_) return status(setting_up_ ? v1::MachineState::SETUP : v1::MachineState::IDLE);
    run_->since = now;
    return status(v1::MachineState::RUNNING);
}

v1::Event Station::status(v1::MachineState::State state) const {
    v1::Event event;
    event.mutable_machine_status()->set_machine(machine_);
    event.mutable_machine_status()->set_state(state);
    return event;
}

}  // namespace takt::simulation
