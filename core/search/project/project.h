#pragma once

#include <array>
#include <cstdint>
#include <vector>

/// Resource-constrained projects under makespan. Times are 32-bit, and count from now.
namespace takt::project {

/// No time in a project passes this, so that a few of them can be added up.
constexpr std::int32_t kLongest = 1 << 27;

struct Need {
    std::int32_t resource = 0;
    std::int32_t amount = 0;
};

struct ProjectOperation {
    std::int32_t duration = 0;
    std::int32_t release = 0;
    /// The least time from its end to the start of a successor.
    std::int32_t lag = 0;
    /// Each has a lower number than the operation.
    std::vector<std::int32_t> predecessors;
    /// At most one for each resource, and none above its capacity.
    std::vector<Need> needs;
};

/// What work that can no longer move takes of a resource. Such loads may pass its capacity.
struct FixedLoad {
    Need need;
    std::int32_t start = 0;
    std::int32_t end = 0;
};

struct Project {
    std::vector<ProjectOperation> operations;
    std::vector<std::int32_t> capacities;
    std::vector<FixedLoad> fixed_loads;

    [[nodiscard]] std::int32_t size() const { return static_cast<std::int32_t>(operations.size()); }
    [[nodiscard]] std::int32_t resource_count() const { return static_cast<std::int32_t>(capacities.size()); }
    /// No schedule that leaves no needless gap ends later.
    [[nodiscard]] std::int64_t horizon() const;
};

/// Operations, each after those that it waits for.
using OperationList = std::vector<std::int32_t>;

/// Going backward, time is mirrored, and an operation waits for its successors.
enum Direction : std::uint8_t { kForward, kBackward };

/// A schedule with every operation as early as it can be, and its twin with every one as late.
struct ProjectTimes {
    /// By direction: the order in which to schedule the operations to get that twin.
    std::array<OperationList, 2> lists;
    /// By operation, in the early schedule.
    std::vector<std::int32_t> starts;
    std::int32_t makespan = kLongest;
};

/// The sum of the differences in start.
double distance(const ProjectTimes& one, const ProjectTimes& other);

/// By operation: the longest path before its start, and after its end.
std::vector<std::int32_t> heads_of(const Project& project);
std::vector<std::int32_t> tails_of(const Project& project);

/// The critical path, or the work of one resource with the least time before and after it.
std::int32_t makespan_bound(const Project& project);

}  // namespace takt::project
