#include "core/check/row_time.h"

#include <algorithm>

namespace takt::checking {
namespace {

/// When, within `span`, somebody is there for a use.
Spans time_covered(const Audit& audit, const Row& row, int number, Span span, Servers servers) {
    const v1::Use& use = row.use(number);
    Spans covered;
    if (use.skill().empty()) {
        const ResourceEntry* resource = audit.plant.resource(use.resource());
        if (resource == nullptr) return {span};
        append_on_shift(*resource, span, covered);
        return covered;
    }
    const auto add = [&](const Spans& more) { covered.insert(covered.end(), more.begin(), more.end()); };
    if (servers == Servers::kAnybody || row.running) {
        const Span unassigned{span.start, servers == Servers::kAnybody ? span.end : std::min(span.end, audit.now)};
        const auto skilled = audit.plant.with_skill(use.skill());
        // A new plant may have taken the skill from work that is running.
        if (skilled.empty()) return {span};
        for (const ResourceEntry* resource : skilled) {
            Spans shifts;
            append_on_shift(*resource, unassigned, shifts);
            add(shifts);
        }
    }
    for (const v1::Assignment& turn : row.listed->assignments()) {
        if (use_number_of(turn) == number) add(time_served(audit, turn, span));
    }
    return merged(std::move(covered));
}

/// A use that has to be served only between two counts of its phase's working seconds.
struct StretchUse {
    Seconds from = 0;
    Seconds to = 0;
    Spans covered;
};

/// Goes through `open` stretch by stretch, each under the uses that it has reached.
Spans advance_through(const Spans& open, const std::vector<StretchUse>& uses) {
    std::vector<Seconds> edges{0, kNever};
    for (const StretchUse& use : uses) edges.insert(edges.end(), {use.from, use.to});
    std::ranges::sort(edges);
    Spans worked;
    for (std::size_t edge = 0; edge + 1 < edges.size(); ++edge) {
        const Seconds wanted = edges[edge + 1] - edges[edge];
        if (wanted == 0) continue;
        Spans found = worked.empty() ? open : common_to({{worked.back().end, kNever}}, open);
        for (const StretchUse& use : uses) {
            if (use.from <= edges[edge] && edges[edge] < use.to) found = common_to(found, use.covered);
        }
        found = stretch_of(found, 0, wanted);
        worked.insert(worked.end(), found.begin(), found.end());
        if (length_of(found) < wanted) break;
    }
    return merged(std::move(worked));
}

}  // namespace

Spans time_served(const Audit& audit, const v1::Assignment& turn, Span span) {
    Spans served;
    if (const ResourceEntry* resource = audit.plant.resource(turn.resource())) {
        append_on_shift(*resource,
                        {std::max(span.start, to_time(turn.start())), std::min(span.end, to_time(turn.end()))}, served);
    }
    return served;
}

const Spans& narrow_to_served(Audit& audit, const Row& row, v1::Use::Phase phase, const Spans& open, Servers servers) {
    const Span span{open.front().start, open.back().end};
    audit.worked = open;
    std::vector<StretchUse> stretches;
    for (int number = 1; number <= row.use_count(); ++number) {
        const v1::Use& use = row.use(number);
        if (!is_held_in(use, phase)) continue;
        if (is_for_whole_phase(use)) {
            if (!use.skill().empty())
                audit.worked = common_to(audit.worked, time_covered(audit, row, number, span, servers));
        } else if (servers == Servers::kAssigned) {
            const Seconds from = to_seconds(use.offset());
            stretches.push_back(
                {from, from + to_seconds(use.duration()), time_covered(audit, row, number, span, servers)});
        }
    }
    if (!stretches.empty()) audit.worked = advance_through(audit.worked, stretches);
    return audit.worked;
}

}  // namespace takt::checking
