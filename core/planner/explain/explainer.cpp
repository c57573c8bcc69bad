#include "core/planner/explain/explainer.h"

#include <algorithm>
#include <utility>

#include "core/planner/explain/uses.h"

namespace takt {
namespace {

using v1::Cause;

bool has_started(const OrderRows& order, const v1::Operation& row) {
    const v1::Progress* fact = order.fact(row);
    return fact != nullptr && fact->has_start() && !fact->paused();
}

}  // namespace

Explainer::Explainer(const PlanRows& plan)
    : plan_(plan),
      now_(to_time(plan.schedule().now())),
      plant_(plan.scenario(), plan.routes()),
      attendance_(plan.scenario(), plant_),
      feeding_lots_(feeding_lots(plan)),
      has_people_(std::ranges::any_of(plan.scenario().plant().resources(), is_person)) {
    for (const v1::Purchase& purchase : plan.schedule().purchases())
        purchases_.emplace(purchase.material(), to_time(purchase.needed()));
    for (const v1::Material& material : plan.scenario().materials()) {
        if (material.has_lead_time()) lead_times_[material.id()] = to_seconds(material.lead_time());
    }
    for (const v1::Downtime& downtime : plan.scenario().downtimes()) {
        if (!downtime.machine().empty()) downtimes_[downtime.machine()].push_back({&downtime});
    }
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
    Subject subject{&order, route, &row, plant_.machine(row.machine()),
                    route == nullptr ? -1 : route->find(row.step())};
    if (subject.position >= 0) subject.option = find_option(subject.step(), row.machine(), row.option());
    return subject;
}

Explainer::Subject Explainer::lead_of(const Subject& subject) {
    if (subject.row->load() == 0) return subject;
    const Subject lead = subject_of(*plan_.load_of(*subject.row).front(), nullptr);
    return lead.position < 0 ? subject : lead;
}

void Explainer::add_work(const Subject& subject, Time until, Chain& chain) {
    const v1::Operation& row = *subject.row;
    const checking::Span work{std::max(now_, to_time(row.start())), std::min(until, to_time(row.end()))};
    const std::size_t work_link = chain.size();
    chain.push_back(
        {.kind = Cause::WORK, .duration = work.end - work.start, .machine = row.machine(), .step = row.step()});
    if (until < to_time(row.end())) {
        chain.back().kind = Cause::FIRST_PIECES;
        chain.back().quantity = subject.step().send_ahead();
    }
    add_downtimes(subject, work, chain);
    if (const Seconds closed = closed_time(subject, work); closed > 0)
        chain.push_back({.kind = Cause::CLOSED, .duration = closed, .machine = row.machine()});
    if (const Subject lead = lead_of(subject); lead.has_uses()) {
        checking::Spans open = open_spans(subject, work);
        set_aside_unattended(lead, v1::Use::RUN, open, chain);
        set_aside_unserved(lead, v1::Use::RUN, open, chain);
    }
    for (std::size_t at = work_link + 1; at < chain.size(); ++at) chain[work_link].duration -= chain[at].duration;
}

Chain Explainer::chain_of(std::string_view order) {
    Chain chain;
    const checking::RouteEntry* route = nullptr;
    // Where a lot may not wait between steps, a queue at a later one holds up the earlier ones.
    ChainLink later_queue;
    Time handed_over = kNever;
    const v1::Operation* row = plan_.of_order(order).last();
    for (std::size_t left = plan_.of_order(order).rows.size(); row != nullptr && left > 0; --left) {
        const Subject subject = subject_of(*row, route);
        if (subject.position < 0) break;
        route = subject.route;
        add_work(subject, std::exchange(handed_over, kNever), chain);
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
            later_queue = {.kind = Cause::QUEUE,
                           .machine = ahead->machine(),
                           .order = ahead->order(),
                           .count = 1,
                           .load = ahead->load()};
        }
        if (arrival.link.duration > 0) chain.push_back(arrival.link);
        row = arrival.after;
        handed_over = arrival.handed_over;
    }
    std::ranges::reverse(chain);
    return chain;
}

ChainLink Explainer::obstacle_to(const v1::Operation& row, Time wished) {
    const Subject subject = subject_of(row, nullptr);
    const ChainLink held_back{.kind = Cause::HELD_BACK};
    if (subject.position < 0) return held_back;
    Chain chain;
    add_downtimes(subject, {wished, wished + 1}, chain);
    if (!chain.empty()) return chain.front();
    if (open_time(subject, {wished, wished + 1}) == 0) return {.kind = Cause::CLOSED, .machine = row.machine()};
    checking::Spans instant{{wished, wished + 1}};
    set_aside_unattended(lead_of(subject), v1::Use::RUN, instant, chain);
    if (!chain.empty()) return chain.front();
    if (const Arrival arrival = arrival_of(subject); arrival.time > wished) {
        if (arrival.link.kind != Cause::REST) return arrival.link;
        const std::string_view machine = arrival.after == nullptr ? std::string_view() : arrival.after->machine();
        if (arrival.after != nullptr && arrival.handed_over < to_time(arrival.after->end())) {
            return {.kind = Cause::FIRST_PIECES,
                    .machine = machine,
                    .step = arrival.link.step,
                    .until = arrival.time,
                    .quantity = subject_of(*arrival.after, subject.route).step().send_ahead()};
        }
        return {.kind = Cause::EARLIER_STEP, .machine = machine, .step = arrival.link.step, .until = arrival.time};
    }
    add_waits(subject, wished, {}, chain);
    // Closed time and setups lengthen a wait, but whatever else is in it began it.
    const auto cause = std::ranges::find_if(chain, [](const ChainLink& link) {
        return link.kind != Cause::CLOSED && link.kind != Cause::OFF_SHIFT && link.kind != Cause::SETUP &&
               link.kind != Cause::CLEANING;
    });
    if (cause != chain.end()) return *cause;
    return chain.empty() ? held_back : chain.front();
}

}  // namespace takt
