// The part of the Explainer that accounts for the time between an operation's arrival and its start.
#include <algorithm>
#include <utility>

#include "core/planner/explain/explainer.h"
#include "core/state/lookup.h"

namespace takt {
namespace {

/// The last of the sorted entries that lies within the span, its end included and its start not.
template <typename Ends>
const typename Ends::value_type* last_within(const Ends* ends, checking::Span span) {
    if (ends == nullptr) return nullptr;
    const auto after = std::ranges::upper_bound(*ends, span.end, {}, &Ends::value_type::first);
    return after == ends->begin() || (after - 1)->first <= span.start ? nullptr : &*(after - 1);
}

/// Takes no account of pauses within a use that has a duration.
Time end_of_use(const v1::Use& use, const v1::Operation& row) {
    const v1::Use::Phase phase = phase_of(use);
    if (phase == v1::Use::TRANSFER) return to_time(row.leave());
    const Time end = to_time(phase == v1::Use::SETUP ? row.setup_end() : row.end());
    if (!use.has_duration()) return end;
    const Time begin = to_time(phase == v1::Use::RUN ? row.start() : row.setup_start());
    return std::min(end, begin + to_seconds(use.offset()) + to_seconds(use.duration()));
}

}  // namespace

void Explainer::add_waits(const Subject& subject, Time from, const ChainLink& later_queue, Chain& chain) {
    const v1::Operation& row = *subject.row;
    const Time start = to_time(row.start());
    if (from >= start) return;
    const auto [ahead, count] = ahead_of(subject, from);
    const Time free = ahead == nullptr ? from : std::clamp(to_time(ahead->leave()), from, start);
    const auto add = [&](ChainLink link, Seconds duration) {
        link.duration = duration;
        if (duration > 0) chain.push_back(link);
    };
    const auto down_within = [&](checking::Span span) {
        if (subject.machine == nullptr || subject.machine->down.empty()) return Seconds{0};
        checking::Spans up;
        checking::append_outside(span, subject.machine->down, up);
        return span.end - span.start - checking::length_of(up);
    };

    if (free < start) {
        const Seconds setup =
            open_time(subject, {std::max(free, to_time(row.setup_start())), to_time(row.setup_end())});
        const Seconds open = open_time(subject, {free, start});
        add({.kind = v1::Cause::SETUP, .machine = row.machine()}, setup);
        if (open > setup) add(idle_cause(subject, {free, start}, later_queue), open - setup);
        add({.kind = v1::Cause::CLOSED, .machine = row.machine()}, start - free - open - down_within({free, start}));
    }
    if (free > from) {
        add({.kind = v1::Cause::QUEUE, .machine = ahead->machine(), .order = ahead->order(), .count = count},
            free - from - down_within({from, free}));
    }
    add_downtimes(subject, {from, start}, chain);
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

Seconds Explainer::open_time(const Subject& subject, checking::Span span) {
    return checking::length_of(plant_.working_time(subject.machine, v1::Step::default_instance(), v1::Use::RUN, span));
}

ChainLink Explainer::idle_cause(const Subject& subject, checking::Span span, const ChainLink& later_queue) {
    const v1::Step& step = subject.step();
    const ChainLink material = material_cause(subject, span);
    const ChainLink resource = resource_cause(subject, span);
    // Whichever came last let the operation go.
    if (material.until != kNever && (resource.until == kNever || material.until >= resource.until)) return material;
    if (resource.until != kNever) return resource;
    if (later_queue.kind == v1::Cause::QUEUE && (step.has_max_wait() || step.has_transfer())) return later_queue;
    const bool opens_at_start = open_time(subject, {span.end - 1, span.end}) == 0;
    if (opens_at_start) return {.kind = v1::Cause::CLOSED, .machine = subject.row->machine()};
    if (!resource.item.empty()) return resource;
    return {.kind = v1::Cause::HELD_BACK};
}

ChainLink Explainer::material_cause(const Subject& subject, checking::Span span) {
    ChainLink link{.kind = v1::Cause::MATERIAL};
    const Time setup_start = to_time(subject.row->setup_start());
    for (const v1::Consume& consume : subject.step().consumes()) {
        index_ends();
        const auto* supply = last_within(find_in(supplies_, consume.material()), span);
        if (supply == nullptr || (link.until != kNever && supply->first <= link.until)) continue;
        // Had it waited for this, it would have gone at the first chance afterwards.
        if (open_time(subject, {supply->first, setup_start}) > 0) continue;
        link.item = consume.material();
        link.until = supply->first;
    }
    return link;
}

ChainLink Explainer::resource_cause(const Subject& subject, checking::Span span) {
    ChainLink link{.kind = v1::Cause::RESOURCE};
    const v1::Operation& row = *subject.row;
    for (const v1::Use& use : subject.step().uses()) {
        index_ends();
        if (link.item.empty()) link.item = use.resource();
        const bool from_setup = phase_of(use) == v1::Use::SETUP || phase_of(use) == v1::Use::BOTH;
        const Time needed = to_time(from_setup ? row.setup_start() : row.start());
        const Seconds offset = to_seconds(use.offset());
        const auto* freed = last_within(find_in(releases_, use.resource()), {span.start + offset, needed + offset});
        if (freed == nullptr || (link.until != kNever && freed->first - offset <= link.until)) continue;
        const auto& idle =
            plant_.working_time(subject.machine, subject.step(), from_setup ? v1::Use::SETUP : v1::Use::RUN,
                                {freed->first - offset, to_time(row.setup_start())});
        if (!idle.empty()) continue;
        link.item = use.resource();
        link.order = freed->second == row.order() ? std::string_view() : freed->second;
        link.until = freed->first - offset;
    }
    return link;
}

void Explainer::index_ends() {
    if (std::exchange(has_ends_, true)) return;
    for (const v1::Material& material : plan_.scenario().materials()) {
        Ends& supplies = supplies_[material.id()];
        for (const auto& delivery : material.deliveries()) supplies.emplace_back(to_time(delivery.time()), "");
    }
    for (const v1::Order* known : plan_.orders()) {
        const v1::Order& order = *known;
        const OperationRows& rows = plan_.of_order(order.id()).rows;
        const checking::RouteEntry* route = rows.empty() ? nullptr : subject_of(*rows.front(), nullptr).route;
        if (route == nullptr) continue;
        Ends* made = find_in(supplies_, order.product());
        for (const v1::Step& step : route->steps()) {
            const bool outputs = made != nullptr && &step == &*route->steps().rbegin();
            if (!outputs && step.uses().empty()) continue;
            for (const v1::Operation* row : rows) {
                if (row->auxiliary() || row->step() != step.id()) continue;
                if (outputs) made->emplace_back(to_time(row->end()), order.id());
                for (const v1::Use& use : step.uses()) {
                    releases_[use.resource()].emplace_back(end_of_use(use, *row), order.id());
                }
            }
        }
    }
    for (ById<Ends>* table : {&supplies_, &releases_}) {
        for (auto entry = table->begin(); entry != table->end(); ++entry) {
            std::ranges::stable_sort(entry.value(), {}, &Ends::value_type::first);
        }
    }
}

}  // namespace takt
