#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "core/search/project/project_graph.h"

namespace takt::project {

/// The serial scheme (Kelley 1963) in one direction: each operation in turn gets the earliest start at which it fits.
/// Fixed loads count only going forward, since their place in mirrored time depends on the makespan.
class SerialScheme {
public:
    virtual ~SerialScheme() = default;

    /// Gives each operation its end, and returns the makespan. Returns more than `wanted` as soon as that is certain.
    virtual std::int32_t schedule(std::span<const std::int32_t> list, std::span<std::int32_t> ends,
                                  std::int32_t wanted) = 0;
};

/// Keeps a byte for each resource and unit of time, and tests about a hundred starts at once with vector instructions.
/// Null unless the durations are short, and the resources few and small.
std::unique_ptr<SerialScheme> make_grid_scheme(const Project& project, Direction direction);

/// Keeps the times at which some load changes, so the unit of time does not matter. It takes any project.
std::unique_ptr<SerialScheme> make_step_scheme(const Project& project, Direction direction);

}  // namespace takt::project
