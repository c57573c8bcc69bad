#include "core/search/project/justifier.h"

#include <bit>
#include <ranges>

namespace takt::project {

Justifier::Justifier(const Project& project) : project_(project), ends_(project.size()) {
    for (const Direction direction : {kForward, kBackward}) {
        schemes_[direction] = make_grid_scheme(project, direction);
        if (!schemes_[direction]) schemes_[direction] = make_step_scheme(project, direction);
    }
}

bool Justifier::justify(ProjectTimes& times, Direction direction, std::int32_t wanted) {
    std::int32_t makespan = pass(times, direction, wanted);
    if (makespan > wanted) return false;
    // Only a forward pass is exact, so the last is one. With releases or fixed loads it may be worse than the one
    // before.
    for (std::int32_t before = kLongest; direction == kBackward || makespan < before;) {
        direction = direction == kForward ? kBackward : kForward;
        const std::int32_t next = pass(times, direction, kLongest);
        before = std::exchange(makespan, next);
    }
    times.makespan = makespan;
    times.starts.resize(project_.size());
    for (std::int32_t at = 0; at < project_.size(); ++at)
        times.starts[at] = ends_[at] - project_.operations[at].duration;
    return true;
}

/// Schedules one list, and makes the other from the result.
std::int32_t Justifier::pass(ProjectTimes& times, Direction direction, std::int32_t wanted) {
    work_ += project_.size();
    const std::int32_t makespan = schemes_[direction]->schedule(times.lists[direction], ends_, wanted);
    if (makespan <= wanted) sort_by_falling_end(times.lists[direction], makespan, times.lists[1 - direction]);
    return makespan;
}

/// Equal ends come in the reverse of the list's order, which keeps operations without duration in their place.
void Justifier::sort_by_falling_end(const OperationList& list, std::int32_t makespan, OperationList& sorted) {
    // A counting sort into a few buckets for each operation. Where a bucket holds several times, insertion finishes it.
    const int shift = static_cast<int>(std::bit_width(static_cast<std::uint32_t>(makespan) / (4 * list.size())));
    counts_.assign((makespan >> shift) + 1, 0);
    for (const std::int32_t end : ends_) ++counts_[end >> shift];
    auto behind = static_cast<std::int32_t>(list.size());
    for (std::int32_t& count : counts_) behind -= std::exchange(count, behind);
    sorted.resize(list.size());
    for (const std::int32_t operation : list) sorted[--counts_[ends_[operation] >> shift]] = operation;
    if (shift == 0) return;
    for (std::size_t next = 1; next < sorted.size(); ++next) {
        for (std::size_t at = next; at > 0 && ends_[sorted[at - 1]] < ends_[sorted[at]]; --at) {
            std::swap(sorted[at - 1], sorted[at]);
        }
    }
}

}  // namespace takt::project
