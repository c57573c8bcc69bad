// The part of the Explainer that accounts for the time between an operation's arrival and its start.
#include <algorithm>

#include "core/planner/explain/explainer.h"
#include "core/planner/explain/uses.h"

namespace takt {

std::pair<const v1::Operation*, std::uint32_t> Explainer::ahead_of(const Subject& subject, Time from) const {
    std::pair<const v1::Operation*, std::uint32_t> ahead{nullptr, 0};
    const auto look_before = [&](const v1::Operation& held) {
        const auto load = plan_.load_of(held);
        if (load.empty()) return;
        const std::span earlier(plan_.on_machine(held.machine()).data(), load.data());
        const auto leave_of = [](const v1::Operation* row) { return to_time(row->leave()); };
        if (earlier.empty() || (ahead.first != nullptr && leave_of(earlier.back()) <= leave_of(ahead.first))) return;
        const auto first = std::ranges::upper_bound(earlier, from, {}, leave_of);
        ahead = {earlier.back(), static_cast<std::uint32_t>(earlier.end() - first)};
    };
    look_before(*subject.row);
    if (subject.option == nullptr || subject.option->also().empty()) return ahead;
    for (const v1::Operation* row : subject.order->of_step(subject.row->step(), lot_of(*subject.row))) {
        if (row->auxiliary()) look_before(*row);
    }
    return ahead;
}

void Explainer::add_waits(const Subject& subject, Time from, const ChainLink& later_queue, Chain& chain) {
    const v1::Operation& row = *subject.row;
    const Time start = to_time(row.start());
    if (from >= start) return;
    const auto [ahead, count] = ahead_of(subject, from);
    Time free = from;
    ChainLink queue{.kind = v1::Cause::QUEUE, .machine = row.machine(), .count = count};
    if (ahead != nullptr) {
        free = std::clamp(to_time(ahead->leave()), from, start);
        queue.machine = ahead->machine();
        queue.order = ahead->order();
        queue.load = ahead->load();
    } else if (const FeedingLot* lot = find_in(feeding_lots_, row.machine())) {
        free = std::clamp(lot->until, from, start);
        queue.order = lot->order->id();
        queue.step = lot->fact->step();
    }
    const Straggler straggler = row.load() == 0 ? Straggler() : straggler_of(subject);
    const Time filled = straggler.row == &row ? free : std::clamp(straggler.ready, free, start);
    if (const Seconds open = filled < start ? open_time(subject, {filled, start}) : 0; open > 0)
        add_idle_time(subject, {filled, start}, open, later_queue, chain);
    if (const Seconds closed = closed_time(subject, {from, start}); closed > 0)
        chain.push_back({.kind = v1::Cause::CLOSED, .duration = closed, .machine = row.machine()});
    if (const Seconds open = free < filled ? open_time(subject, {free, filled}) : 0; open > 0) {
        chain.push_back({.kind = v1::Cause::LOAD,
                         .duration = open,
                         .machine = row.machine(),
                         .order = straggler.row->order(),
                         .load = row.load()});
    }
    if (from < free) {
        queue.duration = open_time(subject, {from, free});
        const bool is_own_machine = count > 0 && ahead->machine() == row.machine();
        Chain wants = has_people_ && is_own_machine ? want_of_people_ahead(row, count, from) : Chain();
        for (ChainLink& want : wants) queue.duration -= want.duration = std::min(want.duration, queue.duration);
        wants.insert(wants.begin(), queue);
        std::ranges::copy_if(wants, std::back_inserter(chain), [](const ChainLink& link) { return link.duration > 0; });
    }
    add_downtimes(subject, {from, start}, chain);
}

Seconds Explainer::closed_time(const Subject& subject, checking::Span span) {
    if (span.start >= span.end) return 0;
    const bool has_stops = subject.machine != nullptr && !subject.machine->down.empty();
    const Seconds up =
        has_stops ? checking::length_of(outside_of({span}, subject.machine->down)) : span.end - span.start;
    return up - open_time(subject, span);
}

void Explainer::add_idle_time(const Subject& subject, checking::Span span, Seconds open_length,
                              const ChainLink& later_queue, Chain& chain) {
    const v1::Operation& row = *subject.row;
    const Subject lead = lead_of(subject);
    const auto within_span = [&](const google::protobuf::Timestamp& time) {
        return std::clamp(to_time(time), span.start, span.end);
    };
    const checking::Span setup{within_span(row.setup_start()), within_span(row.setup_end())};
    const auto add_setup = [&](Seconds length) {
        const v1::Cause::Kind kind = row.cleaning() ? v1::Cause::CLEANING : v1::Cause::SETUP;
        if (length > 0) chain.push_back({.kind = kind, .duration = length, .machine = row.machine()});
    };
    if (!lead.has_uses()) {
        const Seconds setup_time = open_time(subject, setup);
        add_setup(setup_time);
        if (open_length == setup_time) return;
        chain.push_back(idle_cause(subject, span, {}, later_queue));
        chain.back().duration = open_length - setup_time;
        return;
    }
    Chain lacking;
    checking::Spans open = open_spans(subject, setup);
    set_aside_unattended(lead, v1::Use::SETUP, open, lacking);
    set_aside_unserved(lead, v1::Use::SETUP, open, lacking);
    add_setup(checking::length_of(open));
    chain.insert(chain.end(), lacking.begin(), lacking.end());

    checking::Spans idle = open_spans(subject, {span.start, setup.start});
    const checking::Spans& after_setup = open_spans(subject, {setup.end, span.end});
    const Seconds idle_time = checking::length_of(idle) + checking::length_of(after_setup);
    if (idle_time == 0) return;
    lacking.clear();
    if (setup.start < setup.end) set_aside_unattended(lead, v1::Use::SETUP, idle, lacking);
    idle.insert(idle.end(), after_setup.begin(), after_setup.end());
    idle = checking::merged(std::move(idle));
    set_aside_unattended(lead, v1::Use::RUN, idle, lacking);
    if (!idle.empty()) {
        chain.push_back(idle_cause(subject, span, idle, later_queue));
        // While it could not have run anyway, it does not matter who is at work.
        const bool lacks_parts =
            chain.back().kind == v1::Cause::MATERIAL || chain.back().kind == v1::Cause::LAST_PIECES;
        chain.back().duration = lacks_parts ? idle_time : checking::length_of(idle);
        if (lacks_parts) return;
    }
    chain.insert(chain.end(), lacking.begin(), lacking.end());
}

void Explainer::add_downtimes(const Subject& subject, checking::Span span, Chain& chain) const {
    const std::vector<Stop>* stops = find_in(downtimes_, subject.row->machine());
    if (stops == nullptr) return;
    auto stop = std::ranges::lower_bound(*stops, span.end, {}, [](const Stop& listed) { return listed.own.start; });
    while (stop != stops->begin() && (--stop)->own.end > span.start) {
        const Seconds overlap = std::min(span.end, stop->own.end) - std::max(span.start, stop->own.start);
        if (overlap <= 0) continue;
        const v1::Downtime& downtime = *stop->downtime;
        chain.push_back({.kind = downtime.breakdown() ? v1::Cause::BREAKDOWN : v1::Cause::DOWNTIME,
                         .duration = overlap,
                         .machine = downtime.machine(),
                         .note = downtime.reason(),
                         .until = to_time(downtime.end())});
    }
}

void Explainer::set_aside_unattended(const Subject& lead, v1::Use::Phase phase, checking::Spans& open,
                                     Chain& chain) const {
    for_each_use(lead.step(), lead.option, [&](std::uint32_t /*number*/, const v1::Use& use) {
        if (!open.empty() && checking::is_held_in(use, phase) && checking::is_for_whole_phase(use))
            attendance_.set_aside_unattended(use, open, chain);
    });
}

void Explainer::set_aside_unserved(const Subject& lead, v1::Use::Phase phase, checking::Spans& open, Chain& chain) {
    for_each_use(lead.step(), lead.option, [&](std::uint32_t number, const v1::Use& use) {
        if (use.skill().empty() || !checking::is_held_in(use, phase) || use.has_duration() || use.has_offset()) return;
        checking::Spans turns;
        for (const v1::Assignment& turn : lead.row->assignments()) {
            if (turn.use() == number) turns.push_back({to_time(turn.start()), to_time(turn.end())});
        }
        const checking::Spans unserved = outside_of(open, checking::merged(std::move(turns)));
        if (unserved.empty()) return;
        open = outside_of(open, unserved);
        chain.push_back({.kind = v1::Cause::SKILL, .duration = checking::length_of(unserved), .skill = use.skill()});
    });
}

const checking::Spans& Explainer::open_spans(const Subject& subject, checking::Span span) {
    const v1::Step& no_uses = v1::Step::default_instance();
    if (subject.machine != nullptr || subject.option == nullptr)
        return plant_.working_time(subject.machine, no_uses, v1::Use::RUN, span);
    v1::Option only_calendar;
    only_calendar.set_calendar(subject.option->calendar());
    return plant_.working_time(nullptr, no_uses, only_calendar, v1::Use::RUN, span);
}

}  // namespace takt
