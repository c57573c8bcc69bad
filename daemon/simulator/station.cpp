#include "daemon/simulator/station.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/model/quantities.h"
#include "core/state/lookup.h"

namespace takt::simulation {
namespace {

template <typename Message>
void name_entry(const v1::DispatchEntry& entry, Message& message) {
    OperationKey::of(entry).write_to(message);
    message.set_route(entry.route());
    message.set_option(entry.option());
    if (entry.has_quantity()) message.set_quantity(entry.quantity());
}

/// With what was done of it before a pause.
double whole_of(const v1::DispatchEntry& entry) { return entry.has_whole() ? entry.whole() : quantity_of(entry); }

/// `work * part / whole`, rounded down.
Seconds share_of(Seconds work, Seconds part, Seconds whole) { return whole > 0 ? work * part / whole : 0; }

}  // namespace

Station::Station(std::string machine, std::shared_ptr<const WorkingTime> hours, OrderBook& book, Staff& staff,
                 const Disturbances& disturbances, Time now)
    : machine_(std::move(machine)), hours_(std::move(hours)), book_(book), staff_(staff), disturbances_(disturbances) {
    draw_breakdown(now);
}

void Station::follow(v1::DispatchList list, Time now) {
    if (const v1::DispatchEntry* awaited = next_entry(); awaited != nullptr && !run_ && !repaired_) {
        book_.note_preparation(*awaited, now);
    }
    list_ = std::move(list);
    if (run_) {
        // The plan may name another of a load's lots first, and the turns are on that one.
        std::vector<v1::DispatchEntry> listed;
        for (const v1::DispatchEntry& entry : list_.entries()) {
            const auto& lots = run_->lots;
            if (std::ranges::count(lots, OperationKey::of(entry), OperationKey::of<v1::DispatchEntry>) > 0)
                listed.push_back(entry);
        }
        run_->lots = std::move(listed);
        if (run_->lots.empty()) end_run();
    }
    const v1::DispatchEntry* entry = next_entry();
    if (!run_ && entry != nullptr && !entry->auxiliary() && entry->state() == v1::DispatchEntry::RUNNING) {
        const Seconds left = listed_time(*entry, v1::Use::RUN, repaired_.value_or(now), to_time(entry->end()));
        take_up(job_of(*entry), std::max<Seconds>(0, left), now);
        const v1::Step* step = book_.step_of(*entry);
        if (step != nullptr && step->has_send_ahead() && entry->good() >= step->send_ahead()) {
            book_.send_ahead(OperationKey::of(*entry), now);
        }
    }
    review_hours(now);
}

void Station::review_hours(Time now) {
    const Uses uses = run_ ? uses_of(run_->lots.front()) : Uses();
    if (uses.empty()) return;
    if (!repaired_) work_until(now);
    run_->hours = hours_of(run_->lots.front(), v1::Use::RUN, now);
    staff_.hold(machine_, run_->lots.front(), uses);
}

void Station::work_until(Time now) {
    const auto worked_since = [&](Time time) {
        return time < now ? run_->hours->worked_by(now) - run_->hours->worked_by(time) : 0;
    };
    Seconds remaining = run_->remaining - worked_since(run_->since);
    if (run_->tail) {
        const Time come = std::max(run_->since, book_.last_pieces_for(run_->lots.front()).come);
        remaining = std::max(remaining, std::min(*run_->tail, run_->remaining) - worked_since(come));
    }
    run_->remaining = std::max<Seconds>(0, remaining);
    run_->since = now;
}

Uses Station::uses_of(const v1::DispatchEntry& entry) const {
    const v1::Step* step = book_.step_of(entry);
    return step != nullptr ? folding::uses_of(*step, find_option(*step, machine_, entry.option())) : Uses();
}

std::shared_ptr<const WorkingTime> Station::hours_of(const v1::DispatchEntry& entry, v1::Use::Phase phase,
                                                     Time from) const {
    const Uses uses = uses_of(entry);
    if (uses.empty()) return hours_;
    // Every list renews these hours, so they need only outlast a long overrun.
    const Time end = std::max(from, to_time(entry.end()));
    const Interval period{from - 1, end + (end - from) + 14 * kDay};
    Intervals open = staff_.served_time(entry, uses, phase, hours_->within(period), period);
    open.push_back({period.end, kNever});
    return std::make_shared<WorkingTime>(merged(std::move(open)));
}

Seconds Station::listed_time(const v1::DispatchEntry& entry, v1::Use::Phase phase, Time from, Time to) const {
    const std::shared_ptr<const WorkingTime> hours = hours_of(entry, phase, from);
    return hours->worked_by(to) - hours->worked_by(from);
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

std::vector<const v1::DispatchEntry*> Station::job_of(const v1::DispatchEntry& first) const {
    std::vector<const v1::DispatchEntry*> job{&first};
    for (const v1::DispatchEntry& entry : list_.entries()) {
        if (first.load() != 0 && entry.load() == first.load() && &entry != &first) job.push_back(&entry);
    }
    return job;
}

Time Station::next_action(Time now) const {
    const v1::DispatchEntry* entry = run_ || repaired_ ? nullptr : next_entry();
    // An auxiliary machine is held by another's operation, until that leaves its list.
    if (entry == nullptr || entry->auxiliary() || book_.is_feeding(machine_)) return kNever;
    const bool setup = needs_setup(*entry);
    const auto lacks_parts = [&](const v1::DispatchEntry* lot) {
        return !book_.parts_are_there(*lot) && (!setup || book_.setup_needs_parts(*lot));
    };
    if (std::ranges::any_of(job_of(*entry), lacks_parts)) return kNever;
    const bool takes_time = setup || to_time(entry->start()) < to_time(entry->end());
    Time planned = setup ? to_time(entry->setup_start()) : book_.start_of(*entry, now);
    const bool waits_for_setup_alone =
        entry->paused() && !setup && to_time(entry->setup_start()) < to_time(entry->setup_end()) &&
        hours_of(*entry, v1::Use::RUN, now)->run(to_time(entry->setup_end()), 1).start >= planned;
    if (waits_for_setup_alone) planned = std::min(planned, set_up_at_);
    planned = std::max({planned, now, operator_back_at_});
    const v1::Use::Phase phase = setup ? v1::Use::SETUP : v1::Use::RUN;
    // The listed time has its people, and a later one may not.
    const bool is_late = planned > to_time(setup ? entry->setup_start() : entry->start());
    const Time time = (is_late ? hours_of(*entry, phase, planned) : hours_)->run(planned, takes_time ? 1 : 0).start;
    return staff_.are_free(*entry, uses_of(*entry), phase, time) ? time : kNever;
}

void Station::act(Time now, std::vector<v1::Event>& events) {
    const v1::DispatchEntry& entry = *next_entry();
    const OperationKey operation = OperationKey::of(entry);
    if (needs_setup(entry)) {
        setting_up_ = operation;
        set_up_at_ = to_time(entry.setup_end());
        machine_hours_.setup +=
            listed_time(entry, v1::Use::SETUP, to_time(entry.setup_start()), to_time(entry.setup_end()));
        name_entry(entry, *events.emplace_back(status(v1::MachineState::SETUP)).mutable_machine_status());
        return;
    }
    slip(entry, now, events);
    const std::vector<const v1::DispatchEntry*> job = job_of(entry);
    const Seconds work = listed_time(entry, v1::Use::RUN, to_time(entry.start()), to_time(entry.end()));
    take_up(job, disturbances_.actual_work(operation, work), now);
    if (entry.load() == 0 && !entry.paused()) plan_counts();
    review_hours(now);
    events.push_back(start_event(job));
}

void Station::slip(const v1::DispatchEntry& meant, Time now, std::vector<v1::Event>& events) const {
    const Slip slip = disturbances_.slip(OperationKey::of(meant));
    const v1::DispatchEntry* below = nullptr;
    for (int position = 1; position < list_.entries_size(); ++position) {
        if (&list_.entries(position - 1) == &meant) below = &list_.entries(position);
    }
    if (slip == Slip::kNone || below == nullptr || below->auxiliary()) return;
    v1::Event wrong;
    wrong.set_id(fmt::format("slip-{}-{}-{}-{}", disturbances_.seed, now, machine_, meant.order()));
    const auto name_row = [&](auto& report) {
        name_entry(*below, report);
        report.set_machine(machine_);
    };
    if (slip == Slip::kStart) {
        name_row(*wrong.mutable_started());
    } else {
        name_row(*wrong.mutable_finished());
    }
    events.push_back(wrong);
    events.emplace_back().mutable_undo()->set_event(wrong.id());
}

v1::Event Station::start_event(Job job) const {
    const v1::DispatchEntry& first = *job.front();
    v1::Event event;
    v1::Started& started = *event.mutable_started();
    started.set_machine(machine_);
    started.set_load(first.load());
    if (first.cleaning()) started.set_cleaned(true);
    for (const std::string& id : Staff::crew_of(first, uses_of(first))) started.add_resources(id);
    if (first.load() == 0) {
        name_entry(first, started);
    } else {
        for (const v1::DispatchEntry* lot : job) name_entry(*lot, *started.add_members());
    }
    return event;
}

void Station::take_up(Job job, Seconds work, Time now) {
    setting_up_.reset();
    machine_hours_.work += work;
    run_ = Run{.hours = hours_, .work = work, .remaining = work, .since = now};
    const v1::DispatchEntry& first = *job.front();
    if (const double last = book_.last_pieces_for(first).quantity; last > 0) {
        const v1::Option* option = find_option(*book_.step_of(first), machine_, first.option());
        const auto work_for = [&](double quantity) {
            return option != nullptr ? work_of(*option, nullptr, std::max(0.0, quantity)) : 0;
        };
        const Seconds whole = work_for(quantity_of(first));
        run_->tail = share_of(work, whole - work_for(quantity_of(first) - last), whole);
    }
    for (const v1::DispatchEntry* lot : job) {
        run_->lots.push_back(*lot);
        book_.begin(OperationKey::of(*lot), lot->route(), whole_of(*lot));
    }
}

void Station::plan_counts() {
    const v1::DispatchEntry& entry = run_->lots.front();
    const double quantity = quantity_of(entry);
    const v1::Step* step = book_.step_of(entry);
    if (quantity >= 2 && run_->work >= 2) {
        const double half = std::floor(quantity / 2);
        const double scrap = step != nullptr ? std::min(planned_scrap(*step, half), planned_scrap(*step, quantity)) : 0;
        const Seconds pause = book_.can_be_interrupted(entry) ? disturbances_.pause(OperationKey::of(entry)) : 0;
        run_->counts.push_back({.at = run_->work / 2, .good = half - scrap, .scrap = scrap, .pause = pause});
    }
    const v1::Option* option = step != nullptr ? find_option(*step, machine_, entry.option()) : nullptr;
    if (option == nullptr || !step->has_send_ahead() || step->send_ahead() >= quantity) return;
    const Seconds after =
        share_of(run_->work, work_of(*option, nullptr, step->send_ahead()), work_of(*option, nullptr, quantity));
    const Count ahead{.at = run_->work - after, .good = step->send_ahead(), .sends_ahead = true};
    std::erase_if(run_->counts, [&](const Count& half) { return half.at >= ahead.at || half.good <= ahead.good; });
    run_->counts.push_back(ahead);
}

Time Station::next_report() const {
    if (!run_) return kNever;
    const auto after_work = [&](Time from, Seconds work) {
        return run_->hours->run(from, std::max<Seconds>(0, work)).end;
    };
    const Seconds left_after = run_->counts.empty() ? 0 : run_->counts.back().at;
    if (!run_->tail || left_after > *run_->tail) return after_work(run_->since, run_->remaining - left_after);
    const Time come = book_.last_pieces_for(run_->lots.front()).come;
    if (come >= kNever) return kNever;
    const Seconds tail = std::min(*run_->tail, run_->remaining);
    return std::max(after_work(run_->since, run_->remaining - left_after),
                    after_work(std::max(come, run_->since), tail - left_after));
}

Time Station::next_change() const { return repaired_ ? *repaired_ : std::min(next_report(), breaks_); }

void Station::happen(Time now, std::vector<v1::Event>& events) {
    if (repaired_) {
        events.push_back(come_back(now));
    } else if (next_report() > breaks_) {
        events.push_back(break_down(now));
    } else if (!run_->counts.empty()) {
        events.push_back(report_count(now));
    } else if (!send_back_for_rework(events)) {
        report_finish(now, events);
    }
}

v1::Event Station::report_count(Time now) {
    const Count count = run_->counts.back();
    run_->counts.pop_back();
    run_->remaining = count.at;
    run_->since = now;
    const OperationKey operation = OperationKey::of(run_->lots.front());
    if (count.sends_ahead) book_.send_ahead(operation, now);
    v1::Event event;
    const auto write = [&](auto& report) {
        operation.write_to(report);
        report.set_good(count.good);
        if (count.scrap > 0) report.set_scrap(count.scrap);
    };
    if (count.pause == 0) {
        write(*event.mutable_progress());
        return event;
    }
    write(*event.mutable_paused());
    machine_hours_.work -= count.at;
    operator_back_at_ = now + count.pause;
    book_.set_aside(operation);
    end_run();
    return event;
}

bool Station::send_back_for_rework(std::vector<v1::Event>& events) {
    const v1::DispatchEntry& entry = run_->lots.front();
    const OperationKey operation = OperationKey::of(entry);
    if (entry.rework() || !disturbances_.needs_rework(operation) || !book_.can_be_interrupted(entry)) return false;
    if (book_.step_of(entry)->has_yield() || whole_of(entry) <= 0) return false;
    operation.write_to(*events.emplace_back().mutable_finished());
    v1::Reopened& reopened = *events.emplace_back().mutable_reopened();
    operation.write_to(reopened);
    if (entry.has_part()) reopened.set_part(entry.part());
    book_.set_aside(operation);
    end_run();
    return true;
}

void Station::end_run() {
    run_.reset();
    staff_.release(machine_);
}

void Station::report_finish(Time now, std::vector<v1::Event>& events) {
    std::vector<v1::Event> reports;
    bool has_counts = false;
    for (const v1::DispatchEntry& lot : run_->lots) {
        const OperationKey operation = OperationKey::of(lot);
        const v1::Step* step = book_.step_of(lot);
        double scrap = step != nullptr ? planned_scrap(*step, whole_of(lot)) : 0;
        scrap += disturbances_.scrap(operation, whole_of(lot) - scrap);
        book_.finish(operation, whole_of(lot), scrap, now);
        if (step != nullptr && step->feeds_next()) book_.note_lot_in(machine_, operation);
        v1::Finished& finished = *reports.emplace_back().mutable_finished();
        operation.write_to(finished);
        finished.set_machine(machine_);
        if (scrap > 0 || (step != nullptr && step->has_yield())) finished.set_scrap(scrap);
        has_counts = has_counts || finished.has_scrap();
    }
    // Counts belong to one lot each.
    if (const std::uint32_t load = run_->lots.front().load(); load != 0 && !has_counts) {
        v1::Finished& finished = *events.emplace_back().mutable_finished();
        finished.set_machine(machine_);
        finished.set_load(load);
    } else {
        std::ranges::move(reports, std::back_inserter(events));
    }
    end_run();
}

void Station::draw_breakdown(Time now) {
    breakdown_ = disturbances_.breakdown(machine_, breakdown_count_++);
    breaks_ = breakdown_.after < kNever ? hours_->run(now, breakdown_.after).end : kNever;
}

v1::Event Station::break_down(Time now) {
    if (run_) work_until(now);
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
