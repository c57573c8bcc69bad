// The part of the Explainer that finds how much of a queue is really the work ahead waiting for people.
#include <algorithm>

#include "core/planner/explain/explainer.h"

namespace takt {
namespace {

bool is_want_of_people(const ChainLink& link) {
    return link.kind == v1::Cause::SKILL || link.kind == v1::Cause::RESOURCE || link.kind == v1::Cause::ABSENCE ||
           link.kind == v1::Cause::OFF_SHIFT;
}

/// Adds a link's time to the one in `sums` that is for the same people, whichever job they were at.
void add_to_sums(ChainLink link, Chain& sums) {
    if (link.kind == v1::Cause::SKILL) link.item = link.name = {};
    if (link.kind != v1::Cause::ABSENCE) link.until = kNever;
    link.order = link.machine = {};
    const auto same = std::ranges::find_if(sums, [&](const ChainLink& sum) {
        return sum.kind == link.kind && sum.skill == link.skill && sum.item == link.item && sum.until == link.until;
    });
    if (same == sums.end()) {
        sums.push_back(link);
    } else {
        same->duration += link.duration;
    }
}

}  // namespace

void Explainer::add_want_of_people(const v1::Operation& row, Time from, Chain& sums) {
    const Subject subject = subject_of(row, nullptr);
    if (subject.position < 0 || row.auxiliary() || !subject.has_uses() || plan_.load_of(row).front() != &row) return;
    Chain links;
    const Time start = to_time(row.start());
    if (from < start) {
        const Time ready =
            std::max({from, arrival_of(subject).time, row.load() == 0 ? from : straggler_of(subject).ready});
        const Seconds open = ready < start ? open_time(subject, {ready, start}) : 0;
        if (open > 0) add_idle_time(subject, {ready, start}, open, {}, links);
    }
    if (const checking::Span work{std::max(from, start), to_time(row.end())}; work.start < work.end) {
        checking::Spans open = open_spans(subject, work);
        set_aside_unattended(subject, v1::Use::RUN, open, links);
        set_aside_unserved(subject, v1::Use::RUN, open, links);
    }
    for (const ChainLink& link : links) {
        if (is_want_of_people(link)) add_to_sums(link, sums);
    }
}

Chain Explainer::want_of_people_ahead(const v1::Operation& row, std::uint32_t count, Time from) {
    const OperationRows& rows = plan_.on_machine(row.machine());
    const std::size_t own = plan_.load_of(row).data() - rows.data();
    const std::size_t first = own - count;
    std::vector<Chain>& totals = wants_of_people_[row.machine()];
    while (totals.size() < own) {
        const std::size_t next = totals.size();
        totals.push_back(next == 0 ? Chain() : totals.back());
        add_want_of_people(*rows[next], next == 0 ? now_ : std::max(now_, to_time(rows[next - 1]->leave())),
                           totals.back());
    }
    // Only the first job ahead can have been waiting before this one came.
    Chain sums = totals[own - 1];
    for (std::size_t kind = 0; kind < totals[first].size(); ++kind) sums[kind].duration -= totals[first][kind].duration;
    add_want_of_people(*rows[first], from, sums);
    std::erase_if(sums, [](const ChainLink& sum) { return sum.duration <= 0; });
    return sums;
}

}  // namespace takt
