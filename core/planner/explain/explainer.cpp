#include "core/planner/explain/explainer.h"

#include <algorithm>

#include "core/state/lookup.h"

namespace takt {
namespace {

using v1::Cause;

bool has_started(const OrderRows& order, const v1::Operation& row) {
    const v1::Progress* fact = order.fact(row.step(), lot_of(row));
    return fact != nullptr && fact->has_start();
}

}  // namespace

void ChainLink::write(v1::Cause& cause) const {
    cause.set_kind(kind);
    if (!machine.empty()) cause.set_machine(std::string(machine));
    if (!order.empty()) cause.set_order(std::string(order));
    if (!step.empty()) cause.set_step(std::string(step));
    if (!item.empty()) cause.set_item(std::string(item));
    if (!note.empty()) cause.set_note(std::string(note));
    if (until != kNever) cause.mutable_until()->set_seconds(until);
    if (duration > 0) cause.mutable_duration()->set_seconds(duration);
    cause.set_count(count);
}

Explainer::Explainer(const PlanRows& plan)
    : plan_(plan), now_(to_time(plan.schedule().now())), plant_(plan.scenario(), plan.routes()) {
    for (const v1::Downtime& downtime : plan.scenario().downtimes())
        downtimes_[downtime.machine()].push_back({&downtime});
    for (auto machine = downtimes_.begin(); machine != downtimes_.end(); ++machine) {
        std::ranges::stable_sort(machine.value(), {}, [](const Stop& stop) { return to_time(stop.downtime->start()); });
        for (Time covered = kLongAgo; Stop & stop : machine.value()) {
            const Time start = std::max(covered, to_time(stop.downtime->start()));
            covered = std::max(start, to_time(stop.downtime->end()));
            stop.own = {start, covered};
        }
    }
}

Explainer::Subject Explainer::subject_of(const v1::Operation& row, const checking::RouteEntry* route) {
    const OrderRows& order = plan_.of_order(row.order());
    if (route == nullptr && order.order != nullptr) {
        for (const checking::RouteEntry& entry : plant_.routes_of(*order.order)) {
            if (route == nullptr || entry.route().id() == row.route()) route = &entry;
        }
    }
    return {&order, route, &row, plant_.machine(row.machine()), route == nullptr ? -1 : route->find(row.step())};
}

Chain Explainer::chain_of(std::string_view order) {
    Chain chain;
    const checking::RouteEntry* route = nullptr;
    // Where a lot may not wait between steps, a queue at a later one holds up the earlier ones.
    ChainLink later_queue;
    const v1::Operation* row = plan_.of_order(order).last();
    for (std::size_t left = plan_.of_order(order).rows.size(); row != nullptr && left > 0; --left) {
        const Subject subject = subject_of(*row, route);
        if (subject.position < 0) break;
        route = subject.route;
        const checking::Span work{std::max(now_, to_time(row->start())), to_time(row->end())};
        const std::size_t work_link = chain.size();
        chain.push_back(
            {.kind = Cause::WORK, .duration = work.end - work.start, .machine = row->machine(), .step = row->step()});
        add_downtimes(subject, work, chain);
        for (std::size_t at = work_link + 1; at < chain.size(); ++at) chain[work_link].duration -= chain[at].duration;
        if (has_started(*subject.order, *row)) break;

        const Arrival arrival = arrival_of(subject);
        const v1::Operation* ahead = ahead_of(subject, kNever).first;
        const Time freed = ahead == nullptr ? kLongAgo : to_time(ahead->leave());
        if (freed > arrival.time && ahead->order() == row->order() && !ahead->auxiliary()) {
            add_waits(subject, freed, later_queue, chain);
            const Seconds blocked = freed - to_time(ahead->end());
            if (blocked > 0) chain.push_back({.kind = Cause::REST, .duration = blocked, .step = ahead->step()});
            row = ahead;
            continue;
        }
        add_waits(subject, arrival.time, later_queue, chain);
        if (freed == to_time(row->setup_start()) && ahead->order() != row->order()) {
            later_queue = {.kind = Cause::QUEUE, .machine = ahead->machine(), .order = ahead->order(), .count = 1};
        }
        if (arrival.link.duration > 0) chain.push_back(arrival.link);
        row = arrival.after;
    }
    std::ranges::reverse(chain);
    return chain;
}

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

Explainer::Arrival Explainer::arrival_of(const Subject& subject) {
    const v1::Order& order = *subject.order->order;
    const v1::Operation& row = *subject.row;
    Arrival arrival{.time = now_};
    for (const int position : subject.route->before(subject.position)) {
        const v1::Step& before = subject.route->steps()[position];
        const bool is_free = subject.route->route().has_min_lot();
        const v1::Operation* feeder =
            is_free ? last_feeder(*subject.order, before, row) : subject.order->find(before.id(), lot_of(row));
        const v1::Progress* fact = is_free ? nullptr : subject.order->fact(before.id(), lot_of(row));
        if (feeder == nullptr && fact == nullptr) continue;
        const Time end = to_time(feeder != nullptr ? feeder->end() : fact->end());
        const Time rested = end + to_seconds(before.min_wait()) + to_seconds(before.transfer());
        if (rested < arrival.time) continue;
        arrival = {
            rested, {.kind = Cause::REST, .duration = rested - std::max(end, now_), .step = before.id()}, feeder};
    }
    const auto put_off = [&](Time time, ChainLink link) {
        if (time <= arrival.time) return;
        link.until = time;
        link.duration = time - now_;
        arrival = {time, link};
    };
    if (order.has_release()) put_off(to_time(order.release()), {.kind = Cause::RELEASE});
    if (subject.step().has_release()) put_off(to_time(subject.step().release()), {.kind = Cause::RELEASE});
    for (const std::string& id : order.after()) {
        const v1::Operation* last = plan_.of_order(id).last();
        if (last != nullptr) put_off(to_time(last->end()), {.kind = Cause::EARLIER_ORDER, .order = id});
    }
    if (const v1::Pin* pin = subject.order->pin(row.step(), lot_of(row)); pin != nullptr) {
        if (pin->has_start()) put_off(to_time(pin->start()), {.kind = Cause::PINNED, .machine = pin->machine()});
    }
    return arrival;
}

std::pair<const v1::Operation*, std::uint32_t> Explainer::ahead_of(const Subject& subject, Time from) const {
    std::pair<const v1::Operation*, std::uint32_t> ahead{nullptr, 0};
    const auto look_before = [&](const v1::Operation* held) {
        const OperationRows& queue = plan_.on_machine(held->machine());
        const auto leave_of = [](const v1::Operation* row) { return to_time(row->leave()); };
        // Only running work may leave out of order, and that stands first.
        auto place = std::find(std::ranges::lower_bound(queue, leave_of(held), {}, leave_of), queue.end(), held);
        if (place == queue.end()) place = std::ranges::find(queue, held);
        if (place == queue.begin() || place == queue.end()) return;
        if (ahead.first != nullptr && leave_of(*(place - 1)) <= leave_of(ahead.first)) return;
        const auto first = std::ranges::upper_bound(queue.begin(), place, from, {}, leave_of);
        ahead = {*(place - 1), static_cast<std::uint32_t>(place - first)};
    };
    look_before(subject.row);
    const v1::Option* option = folding::option_on(subject.step(), subject.row->machine());
    if (option == nullptr || option->also().empty()) return ahead;
    for (const v1::Operation* row : subject.order->of_operation(subject.row->step(), lot_of(*subject.row))) {
        if (row->auxiliary()) look_before(row);
    }
    return ahead;
}

ChainLink Explainer::obstacle_to(const v1::Operation& row, Time wished) {
    const Subject subject = subject_of(row, nullptr);
    const ChainLink held_back{.kind = Cause::HELD_BACK};
    if (subject.position < 0) return held_back;
    Chain chain;
    add_downtimes(subject, {wished, wished + 1}, chain);
    if (!chain.empty()) return chain.front();
    if (open_time(subject, {wished, wished + 1}) == 0) return {.kind = Cause::CLOSED, .machine = row.machine()};
    if (const Arrival arrival = arrival_of(subject); arrival.time > wished) {
        if (arrival.link.kind != Cause::REST) return arrival.link;
        const std::string_view machine = arrival.after == nullptr ? std::string_view() : arrival.after->machine();
        return {.kind = Cause::EARLIER_STEP, .machine = machine, .step = arrival.link.step, .until = arrival.time};
    }
    add_waits(subject, wished, {}, chain);
    // Closed time and setups lengthen a wait, but whatever else is in it began it.
    const auto cause = std::ranges::find_if(
        chain, [](const ChainLink& link) { return link.kind != Cause::CLOSED && link.kind != Cause::SETUP; });
    if (cause != chain.end()) return *cause;
    return chain.empty() ? held_back : chain.front();
}

}  // namespace takt
