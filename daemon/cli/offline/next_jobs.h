#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "daemon/simulator/disturbances.h"
#include "takt/v1/dispatch.pb.h"

namespace takt::simulation {

/// Counts the changes to the next five jobs that each operator sees.
///
/// The jobs that were in sight and have not begun are set against as many at the head of the new list. The changes are
/// those left over by the longest common subsequence: one for a job put in, taken out or moved, and none for a job that
/// comes into sight at the end or for a shift in time.
class NextJobs {
public:
    static constexpr std::size_t kInSight = 5;

    void see(const v1::DispatchList& list);
    /// Takes a job out of sight without counting it.
    void begin(const OperationKey& operation);
    [[nodiscard]] std::uint64_t changes() const { return changes_; }

private:
    std::map<std::string, std::vector<OperationKey>> in_sight_;
    std::uint64_t changes_ = 0;
};

}  // namespace takt::simulation
