// The part of the Explainer that finds why an operation does not start on a machine that is free and open.
#include <algorithm>
#include <utility>

#include "core/planner/explain/explainer.h"
#include "core/planner/explain/uses.h"

namespace takt {
namespace {

/// The last of the sorted entries that lies within the span, its end included and its start not.
template <typename End>
const End* last_within(const std::vector<End>* ends, checking::Span span) {
    if (ends == nullptr) return nullptr;
    const auto after = std::ranges::upper_bound(*ends, span.end, {}, &End::time);
    return after == ends->begin() || (after - 1)->time <= span.start ? nullptr : &*(after - 1);
}

}  // namespace

ChainLink Explainer::idle_cause(const Subject& subject, checking::Span span, const checking::Spans& idle,
                                const ChainLink& later_queue) {
    const v1::Step& step = subject.step();
    const Subject lead = lead_of(subject);
    const ChainLink material = material_cause(subject, span);
    const ChainLink resource = resource_cause(lead, span);
    // Whichever came last let the operation go.
    if (material.until != kNever && (resource.until == kNever || material.until >= resource.until)) return material;
    if (resource.until != kNever) return resource;
    if (const v1::Step* before = pacemaker_of(subject)) return {.kind = v1::Cause::LAST_PIECES, .step = before->id()};
    const bool may_not_wait = step.has_max_wait() || step.has_transfer() || step.has_shelf_life();
    if (later_queue.kind == v1::Cause::QUEUE && may_not_wait) return later_queue;
    if (!idle.empty()) {
        std::string_view skill = scarce_skill(lead, idle.back().end - 1);
        if (skill.empty()) skill = scarce_skill(lead, idle.front().start);
        if (!skill.empty()) return {.kind = v1::Cause::SKILL, .skill = skill};
    }
    const bool opens_at_start = open_time(subject, {span.end - 1, span.end}) == 0;
    if (opens_at_start) return {.kind = v1::Cause::CLOSED, .machine = subject.row->machine()};
    if (!resource.item.empty()) return resource;
    return {.kind = v1::Cause::HELD_BACK};
}

ChainLink Explainer::material_cause(const Subject& subject, checking::Span span) {
    ChainLink link{.kind = v1::Cause::MATERIAL};
    for (const v1::Consume& consume : subject.step().consumes()) {
        index_ends();
        const End* supply = last_within(find_in(supplies_, consume.material()), span);
        if (supply == nullptr || (link.until != kNever && supply->time <= link.until)) continue;
        // Had it waited for this, it would have gone at the first chance afterwards.
        if (had_chance(subject, {supply->time, to_time(subject.row->setup_start())})) continue;
        link.item = consume.material();
        link.until = supply->time;
    }
    return link;
}

bool Explainer::had_chance(const Subject& subject, checking::Span span) {
    if (!subject.has_uses()) return !open_spans(subject, span).empty();
    checking::Spans open = open_spans(subject, span);
    const bool has_setup = to_time(subject.row->setup_start()) < to_time(subject.row->setup_end());
    Chain lacking;
    if (has_setup) set_aside_unattended(subject, v1::Use::SETUP, open, lacking);
    set_aside_unattended(subject, v1::Use::RUN, open, lacking);
    return !open.empty();
}

ChainLink Explainer::resource_cause(const Subject& lead, checking::Span span) {
    ChainLink cause{.kind = v1::Cause::RESOURCE};
    for_each_use(lead.step(), lead.option, [&](std::uint32_t number, const v1::Use& use) {
        const ChainLink link = release_of(lead, number, use, span);
        const bool is_later = link.until != kNever && (cause.until == kNever || link.until > cause.until);
        if (is_later || (cause.item.empty() && link.kind == v1::Cause::RESOURCE)) cause = link;
    });
    return cause;
}

ChainLink Explainer::release_of(const Subject& lead, std::uint32_t number, const v1::Use& use, checking::Span span) {
    const v1::Operation& row = *lead.row;
    ChainLink link{.kind = use.skill().empty() ? v1::Cause::RESOURCE : v1::Cause::SKILL,
                   .item = use.resource(),
                   .skill = use.skill()};
    const auto turn = std::ranges::find(row.assignments(), number, &v1::Assignment::use);
    if (turn != row.assignments().end()) link.item = turn->resource();
    const checking::ResourceEntry* entry = plant_.resource(link.item);
    if (entry == nullptr) return link;
    link.name = entry->resource->name();

    index_ends();
    const Time needed = to_time(checking::is_held_in(use, v1::Use::SETUP) ? row.setup_start() : row.start());
    const Seconds offset = to_seconds(use.offset());
    const End* freed = last_within(find_in(releases_, link.item), {span.start + offset, needed + offset});
    if (freed == nullptr || freed->row == &row || had_chance(lead, {freed->time - offset, to_time(row.setup_start())}))
        return link;
    if (freed->row->order() != row.order()) link.order = freed->row->order();
    if (entry->resource->mounted() && freed->row->machine() != row.machine()) link.machine = freed->row->machine();
    link.until = freed->time - offset;
    return link;
}

std::string_view Explainer::scarce_skill(const Subject& lead, Time time) {
    constexpr double kTolerance = 1e-9;
    const auto room_of = [&](const checking::ResourceEntry* entry) {
        const double capacity = attendance_.capacity_at(*entry, time);
        const auto* levels = find_in(taken_, entry->resource->id());
        if (levels == nullptr) return capacity;
        const auto after = std::ranges::upper_bound(*levels, time, {}, &std::pair<Time, double>::first);
        return after == levels->begin() ? capacity : capacity - (after - 1)->second;
    };
    std::string_view scarce;
    for_each_use(lead.step(), lead.option, [&](std::uint32_t /*number*/, const v1::Use& use) {
        if (use.skill().empty() || !scarce.empty()) return;
        index_ends();
        const auto has_room = [&](const checking::ResourceEntry* entry) {
            return room_of(entry) + kTolerance >= amount_of(use);
        };
        if (std::ranges::none_of(attendance_.able_to_serve(use), has_room)) scarce = use.skill();
    });
    return scarce;
}

void Explainer::index_uses(const Subject& subject) {
    const v1::Operation& row = *subject.row;
    for_each_use(subject.step(), subject.option, [&](std::uint32_t number, const v1::Use& use) {
        const auto hold = [&](const std::string& id, checking::Span span) {
            releases_[id].push_back({span.end, &row});
            const checking::ResourceEntry* entry = plant_.resource(id);
            if (entry == nullptr || !is_person(*entry->resource)) return;
            taken_[id].emplace_back(span.start, amount_of(use));
            taken_[id].emplace_back(span.end, -amount_of(use));
        };
        if (use.skill().empty()) hold(use.resource(), span_of_use(use, subject.step(), row));
        for (const v1::Assignment& turn : row.assignments()) {
            if (turn.use() == number) hold(turn.resource(), {to_time(turn.start()), to_time(turn.end())});
        }
    });
}

void Explainer::index_ends() {
    if (std::exchange(has_ends_, true)) return;
    for (const v1::Material& material : plan_.scenario().materials()) {
        std::vector<End>& supplies = supplies_[material.id()];
        for (const auto& delivery : material.deliveries()) supplies.push_back({to_time(delivery.time())});
    }
    for (const v1::Order* order : plan_.orders()) {
        const checking::RouteEntry* route = nullptr;
        for (const v1::Operation* row : plan_.of_order(order->id()).rows) {
            const Subject subject = subject_of(*row, route);
            route = subject.route;
            if (subject.position < 0 || row->auxiliary()) continue;
            const auto supply = [&](const std::string& material) {
                if (auto* supplies = find_in(supplies_, material)) supplies->push_back({to_time(row->end()), row});
            };
            if (subject.position + 1 == route->steps().size()) supply(order->product());
            for (const v1::Consume& output : subject.step().produces()) supply(output.material());
            if (subject.has_uses() && lead_of(subject).row == row) index_uses(subject);
        }
    }
    for (ById<std::vector<End>>* table : {&supplies_, &releases_}) {
        for (auto entry = table->begin(); entry != table->end(); ++entry)
            std::ranges::stable_sort(entry.value(), {}, &End::time);
    }
    for (auto person = taken_.begin(); person != taken_.end(); ++person) {
        std::ranges::sort(person.value());
        for (double level = 0; auto& [time, change] : person.value()) change = level += change;
    }
}

}  // namespace takt
