#include "daemon/cli/offline/next_jobs.h"

#include <algorithm>
#include <array>
#include <span>

namespace takt::simulation {
namespace {

std::size_t jobs_kept_in_order(std::span<const OperationKey> before, std::span<const OperationKey> after) {
    std::array<std::array<std::size_t, NextJobs::kInSight + 1>, NextJobs::kInSight + 1> kept{};
    for (std::size_t row = 0; row < before.size(); ++row) {
        for (std::size_t column = 0; column < after.size(); ++column) {
            kept[row + 1][column + 1] = before[row] == after[column]
                                            ? kept[row][column] + 1
                                            : std::max(kept[row][column + 1], kept[row + 1][column]);
        }
    }
    return kept[before.size()][after.size()];
}

}  // namespace

void NextJobs::see(const v1::DispatchList& list) {
    std::vector<OperationKey> jobs;
    for (const v1::DispatchEntry& entry : list.entries()) {
        if (jobs.size() == kInSight) break;
        if (entry.state() != v1::DispatchEntry::RUNNING) jobs.push_back(OperationKey::of(entry));
    }
    std::vector<OperationKey>& before = in_sight_[list.machine()];
    changes_ += before.size() - jobs_kept_in_order(before, std::span(jobs).first(std::min(before.size(), jobs.size())));
    before = std::move(jobs);
}

void NextJobs::begin(const OperationKey& operation) {
    for (auto& [machine, jobs] : in_sight_) std::erase(jobs, operation);
}

}  // namespace takt::simulation
