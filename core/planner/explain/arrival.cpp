// The part of the Explainer that finds when an operation has its parts, and may start.
#include <algorithm>

#include "core/model/quantities.h"
#include "core/planner/explain/explainer.h"

namespace takt {
namespace {

bool is_overlapped(const v1::Step& step, const v1::Operation& row) {
    return step.has_send_ahead() && step.send_ahead() < quantity_of(row);
}

}  // namespace

/// A free lot needs no one row of the step before, so it is taken to wait for the last that ends in time for it.
const v1::Operation* Explainer::last_feeder(const OrderRows& order, const v1::Step& before, const v1::Operation& row) {
    const auto end_of = [](const v1::Operation* lot) { return to_time(lot->end()); };
    const auto [entry, is_new] = lots_by_end_.try_emplace({&order, &before});
    OperationRows& lots = entry->second;
    if (is_new) {
        std::ranges::copy_if(order.rows, std::back_inserter(lots),
                             [&](const v1::Operation* lot) { return !lot->auxiliary() && lot->step() == before.id(); });
        std::ranges::stable_sort(lots, {}, end_of);
    }
    const auto late = std::ranges::upper_bound(lots, to_time(row.start()) - to_seconds(before.min_wait()), {}, end_of);
    return late == lots.begin() ? nullptr : *std::ranges::lower_bound(lots, end_of(*(late - 1)), {}, end_of);
}

Time Explainer::start_of_last(const Subject& subject, Seconds work) {
    const v1::Operation& row = *subject.row;
    const Time begin = std::max(now_, to_time(row.start()));
    checking::Spans worked = open_spans(subject, {begin, to_time(row.end())});
    Chain pauses;
    set_aside_unattended(subject, v1::Use::RUN, worked, pauses);
    set_aside_unserved(subject, v1::Use::RUN, worked, pauses);
    for (; !worked.empty(); worked.pop_back()) {
        const auto [start, end] = worked.back();
        if (work < end - start) return end - work;
        work -= end - start;
    }
    return begin;
}

Explainer::Arrival Explainer::arrival_from(const Subject& subject, const v1::Step& before) {
    const v1::Operation& row = *subject.row;
    Arrival arrival{.link = {.kind = v1::Cause::REST, .step = before.id()}, .handed_over = kLongAgo};
    const auto wait_for = [&](const google::protobuf::Timestamp& end, const v1::Operation* feeder) {
        if (to_time(end) < arrival.handed_over) return;
        arrival.handed_over = to_time(end);
        arrival.after = feeder;
    };
    if (subject.route->route().has_min_lot()) {
        if (const v1::Operation* feeder = last_feeder(*subject.order, before, row)) wait_for(feeder->end(), feeder);
    } else if (!before.has_split()) {
        if (const v1::Operation* feeder = subject.order->find({before, lot_of(row)})) {
            wait_for(feeder->end(), feeder);
        } else if (const v1::Progress* fact = subject.order->fact({before, lot_of(row)})) {
            wait_for(fact->end(), nullptr);
        }
    } else {
        for (const v1::Progress* fact : subject.order->facts_of_step(before.id(), lot_of(row))) {
            if (is_done(*fact)) wait_for(fact->end(), nullptr);
        }
        for (const v1::Operation* part : subject.order->of_step(before.id(), lot_of(row))) {
            if (!part->auxiliary()) wait_for(part->end(), part);
        }
    }
    if (arrival.handed_over == kLongAgo) return {.time = kLongAgo};
    const Seconds rest = to_seconds(before.min_wait()) + to_seconds(before.transfer());
    arrival.time = arrival.handed_over + rest;

    if (arrival.after != nullptr && is_overlapped(before, *arrival.after)) {
        const Subject feeder = subject_of(*arrival.after, subject.route);
        const auto work_for = [&](double quantity) {
            return feeder.option == nullptr ? 0 : work_of(*feeder.option, feeder.source_machine(), quantity);
        };
        const Time first = start_of_last(feeder, work_for(quantity_of(*feeder.row)) - work_for(before.send_ahead()));
        // Of running work, the first pieces may be further on than its remaining time suggests.
        arrival.handed_over = std::max(now_, std::min(first, to_time(row.start()) - rest));
        arrival.time = std::min(arrival.handed_over + rest, to_time(row.start()));
        if (arrival.handed_over == now_ && to_time(feeder.row->start()) <= now_) arrival.after = nullptr;
    }
    arrival.link.duration = arrival.time - std::max(arrival.handed_over, now_);
    return arrival;
}

Explainer::Arrival Explainer::arrival_of(const Subject& subject) {
    const v1::Order& order = *subject.order->order;
    const v1::Operation& row = *subject.row;
    Arrival arrival{.time = now_};
    for (const int position : subject.route->before(subject.position)) {
        const Arrival from_step = arrival_from(subject, subject.route->steps()[position]);
        if (from_step.time >= arrival.time) arrival = from_step;
    }
    const auto put_off = [&](Time time, ChainLink link) {
        if (time <= arrival.time) return;
        link.until = time;
        link.duration = time - now_;
        arrival = {time, link};
    };
    if (order.has_release()) put_off(to_time(order.release()), {.kind = v1::Cause::RELEASE});
    if (subject.step().has_release()) put_off(to_time(subject.step().release()), {.kind = v1::Cause::RELEASE});
    for (const std::string& id : order.after()) {
        const v1::Operation* last = plan_.of_order(id).last();
        if (last != nullptr) put_off(to_time(last->end()), {.kind = v1::Cause::EARLIER_ORDER, .order = id});
    }
    for (const v1::Consume& consume : subject.step().consumes()) {
        const Seconds* lead_time = find_in(lead_times_, consume.material());
        if (lead_time == nullptr || !purchases_.contains({consume.material(), to_time(row.start())})) continue;
        put_off(now_ + *lead_time, {.kind = v1::Cause::PURCHASE, .item = consume.material()});
    }
    if (const v1::Pin* pin = subject.order->pin(row); pin != nullptr && pin->has_start()) {
        put_off(to_time(pin->start()), {.kind = v1::Cause::PINNED, .machine = pin->machine()});
    }
    return arrival;
}

const v1::Step* Explainer::pacemaker_of(const Subject& subject) {
    if (subject.option == nullptr) return nullptr;
    const v1::Operation& row = *subject.row;
    const auto work_for = [&](double quantity) { return work_of(*subject.option, subject.source_machine(), quantity); };
    for (const int position : subject.route->before(subject.position)) {
        const v1::Step& before = subject.route->steps()[position];
        if (!before.has_send_ahead()) continue;
        for (const v1::Operation* feeder : subject.order->of_step(before.id(), lot_of(row))) {
            if (!is_overlapped(before, *feeder)) continue;
            const Seconds tail =
                work_for(quantity_of(row)) - work_for(std::max(0.0, quantity_of(row) - before.send_ahead()));
            const Time last_come = to_time(feeder->end()) + to_seconds(before.min_wait());
            if (open_time(subject, {last_come, start_of_last(subject, tail)}) == 0) return &before;
        }
    }
    return nullptr;
}

Explainer::Straggler Explainer::straggler_of(const Subject& subject) {
    const auto load = plan_.load_of(*subject.row);
    const auto [known, is_new] = stragglers_.try_emplace(load.front());
    if (!is_new) return known->second;
    for (const v1::Operation* row : load) {
        const Subject lot = subject_of(*row, nullptr);
        if (lot.position < 0) continue;
        const Time arrives = arrival_of(lot).time;
        const Time supplied = material_cause(lot, {arrives, to_time(row->start())}).until;
        const Time ready = supplied == kNever ? arrives : supplied;
        if (ready > known->second.ready) known->second = {row, ready};
    }
    return known->second;
}

}  // namespace takt
