#include "core/planner/explain/attendance.h"

#include <algorithm>

#include "core/model/defaults.h"

namespace takt {
namespace {

checking::Spans shifts_within(const checking::ResourceEntry& entry, const checking::Spans& within) {
    if (entry.hours == nullptr) return within;
    checking::Spans shifts;
    for (const checking::Span span : within) entry.hours->append_within(span, shifts);
    return shifts;
}

}  // namespace

checking::Spans outside_of(const checking::Spans& spans, const checking::Spans& closed) {
    checking::Spans rest;
    for (const checking::Span span : spans) checking::append_outside(span, closed, rest);
    return rest;
}

Attendance::Attendance(const v1::Scenario& scenario, const checking::PlantIndex& plant) : plant_(plant) {
    for (const v1::Downtime& downtime : scenario.downtimes()) {
        if (!downtime.resource().empty()) absences_[downtime.resource()].push_back(&downtime);
    }
    for (auto entry = absences_.begin(); entry != absences_.end(); ++entry) {
        std::ranges::stable_sort(entry.value(), {}, [](const v1::Downtime* away) { return to_time(away->start()); });
    }
}

std::vector<const checking::ResourceEntry*> Attendance::able_to_serve(const v1::Use& use) const {
    if (const checking::ResourceEntry* named = plant_.resource(use.resource())) return {named};
    const auto skilled = plant_.with_skill(use.skill());
    return {skilled.begin(), skilled.end()};
}

std::span<const v1::Downtime* const> Attendance::absences_of(const v1::Resource& resource) const {
    const auto* absences = find_in(absences_, resource.id());
    return absences == nullptr ? std::span<const v1::Downtime* const>() : *absences;
}

checking::Spans Attendance::at_work(const checking::ResourceEntry& entry, const checking::Spans& within) {
    checking::Spans there;
    for (const checking::Span span : within) checking::append_on_shift(entry, span, there);
    return there;
}

double Attendance::capacity_at(const checking::ResourceEntry& entry, Time time) const {
    if (at_work(entry, {{time, time + 1}}).empty()) return 0;
    double capacity = capacity_of(*entry.resource);
    for (const v1::Downtime* absence : absences_of(*entry.resource)) {
        if (to_time(absence->start()) > time) break;
        if (time < to_time(absence->end())) capacity -= absence->amount();
    }
    return capacity;
}

void Attendance::set_aside_unattended(const v1::Use& use, checking::Spans& open, Chain& chain) const {
    const auto able = able_to_serve(use);
    checking::Spans unattended = open;
    for (const checking::ResourceEntry* entry : able) {
        if (unattended.empty()) return;
        unattended = outside_of(unattended, at_work(*entry, unattended));
    }
    if (unattended.empty() || able.empty()) return;
    open = outside_of(open, unattended);

    for (const checking::ResourceEntry* entry : able) {
        const v1::Resource& resource = *entry->resource;
        for (const v1::Downtime* absence : absences_of(resource)) {
            if (unattended.empty() || to_time(absence->start()) >= unattended.back().end) break;
            if (to_time(absence->end()) <= unattended.front().start || absence->has_amount()) continue;
            const checking::Spans missed =
                shifts_within(*entry, {{std::max(to_time(absence->start()), unattended.front().start),
                                        std::min(to_time(absence->end()), unattended.back().end)}});
            checking::Spans rest = outside_of(unattended, missed);
            const Seconds lost = checking::length_of(unattended) - checking::length_of(rest);
            unattended = std::move(rest);
            if (lost == 0) continue;
            chain.push_back({.kind = v1::Cause::ABSENCE,
                             .duration = lost,
                             .item = resource.id(),
                             .name = resource.name(),
                             .note = absence->reason(),
                             .until = to_time(absence->end())});
        }
    }
    if (unattended.empty()) return;
    ChainLink link{.kind = v1::Cause::OFF_SHIFT, .duration = checking::length_of(unattended), .skill = use.skill()};
    if (use.skill().empty()) {
        link.item = use.resource();
        link.name = able.front()->resource->name();
    }
    chain.push_back(link);
}

}  // namespace takt
