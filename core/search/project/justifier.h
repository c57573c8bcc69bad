#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "core/search/project/serial_scheme.h"

namespace takt::project {

/// Turns an operation list into times, and shortens that by pushing every operation as late and as early as it
/// can go, in turn (Li and Willis 1992; Valls, Ballestín and Quintanilla 2005).
class Justifier {
public:
    explicit Justifier(const Project& project);

    /// Begins with `times.lists[direction]`, and fills in the rest. Returns false, with the times of no use,
    /// unless that list gives a makespan of `wanted` or less: justifying a poor list pays less than trying another.
    bool justify(ProjectTimes& times, Direction direction, std::int32_t wanted = kLongest);

    /// The operations scheduled since the last call.
    std::uint64_t take_work() { return std::exchange(work_, 0); }

private:
    std::int32_t pass(ProjectTimes& times, Direction direction, std::int32_t wanted);
    void sort_by_falling_end(const OperationList& list, std::int32_t makespan, OperationList& sorted);

    const Project& project_;
    std::array<std::unique_ptr<SerialScheme>, 2> schemes_;
    std::vector<std::int32_t> ends_;
    std::vector<std::int32_t> counts_;
    std::uint64_t work_ = 0;
};

}  // namespace takt::project
