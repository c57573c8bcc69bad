#include "core/search/flow_line/flow_line.h"

#include <algorithm>
#include <numeric>

namespace takt {

bool FlowLine::has_releases() const {
    return std::ranges::any_of(releases, [&](std::int32_t release) { return release > ready[0]; });
}

std::int32_t FlowLine::unhindered_start(const std::int32_t* free, std::int32_t before, std::int32_t job) const {
    const std::int32_t* times = work_of(job);
    std::int32_t start = 0;
    for (std::int32_t machine = 0, lead = 0; machine < machines; lead += times[machine++]) {
        start = std::max(start, free[machine] + setup(before, job, machine) - lead);
    }
    return start;
}

std::int32_t FlowLine::delay(std::int32_t before, std::int32_t after) const {
    if (before == jobs) return after == jobs ? 0 : unhindered_start(ready.data(), before, after);
    const std::int32_t* earlier = work_of(before);
    if (after == jobs) return std::reduce(earlier, earlier + machines);
    const std::int32_t* later = work_of(after);
    std::int32_t delay = 0;
    for (std::int32_t machine = 0, lead = 0; machine < machines; lead -= later[machine++]) {
        lead += earlier[machine];
        delay = std::max(delay, lead + setup(before, after, machine));
    }
    return delay;
}

void FlowLine::append(std::int32_t* free, std::int32_t before, std::int32_t job) const {
    const std::int32_t* times = work_of(job);
    const std::int32_t* changes = setups.empty() ? nullptr : &setups[setup_row(before, job)];
    const bool blocks = coupling == Coupling::kBlocking;
    std::int32_t end = releases[job];
    if (coupling == Coupling::kNoWait) end = std::max(end, unhindered_start(free, before, job));
    for (std::int32_t machine = 0, count = machines; machine < count; ++machine) {
        const std::int32_t start = std::max(end, free[machine] + (changes != nullptr ? changes[machine] : 0));
        if (blocks && machine > 0) free[machine - 1] = start;
        free[machine] = end = start + times[machine];
    }
}

std::int32_t FlowLine::makespan(std::span<const std::int32_t> order) const {
    std::vector<std::int32_t> free = ready;
    std::int32_t last = jobs;
    for (const std::int32_t job : order) {
        append(free.data(), last, job);
        last = job;
    }
    std::int32_t end = 0;
    for (std::int32_t machine = 0; machine < machines; ++machine) {
        end = std::max(end, free[machine] + setup(last, jobs, machine) + closing[machine]);
    }
    return end;
}

std::int32_t FlowLine::lower_bound() const {
    std::vector<std::int32_t> heads(machines, INT32_MAX);
    std::vector<std::int32_t> tails(machines, INT32_MAX);
    std::vector<std::int32_t> loads(machines);
    std::vector<std::int32_t> least(machines);
    std::int32_t bound = 0;
    for (std::int32_t job = 0; job < jobs; ++job) {
        std::ranges::fill(least, setups.empty() ? 0 : INT32_MAX);
        for (std::int32_t before = 0; before <= jobs && !setups.empty(); ++before) {
            for (std::int32_t machine = 0; machine < machines && before != job; ++machine) {
                // The boundary's setup falls to one job alone, which the head takes care of.
                if (before < jobs || jobs == 1) least[machine] = std::min(least[machine], setup(before, job, machine));
            }
        }
        std::int32_t end = releases[job];
        for (std::int32_t machine = 0; machine < machines; ++machine) {
            const std::int32_t start = std::max(end, ready[machine]);
            const std::int32_t start_if_first = std::max(end, ready[machine] + setup(jobs, job, machine));
            heads[machine] = std::min(heads[machine], start_if_first - least[machine]);
            loads[machine] += least[machine] + work_of(job)[machine];
            end = start + work_of(job)[machine];
        }
        bound = std::max(bound, end);
        for (std::int32_t machine = machines, tail = 0; machine-- > 0; tail += work_of(job)[machine]) {
            tails[machine] = std::min(tails[machine], tail);
        }
    }
    for (std::int32_t machine = 0; machine < machines && jobs > 0; ++machine) {
        bound = std::max(bound, heads[machine] + loads[machine] + tails[machine]);
    }
    return bound;
}

FlowLine FlowLine::mirrored() const {
    FlowLine mirror = *this;
    mirror.ready.assign(closing.rbegin(), closing.rend());
    mirror.closing.assign(ready.rbegin(), ready.rend());
    mirror.releases.assign(jobs, 0);
    for (std::int32_t job = 0; job < jobs; ++job) {
        std::reverse_copy(work_of(job), work_of(job) + machines, &mirror.work[std::size_t{1} * job * machines]);
    }
    for (std::int32_t before = 0; before <= jobs && !setups.empty(); ++before) {
        for (std::int32_t after = 0; after <= jobs; ++after) {
            const std::int32_t* row = &setups[setup_row(before, after)];
            std::reverse_copy(row, row + machines, &mirror.setups[setup_row(after, before)]);
        }
    }
    return mirror;
}

}  // namespace takt
