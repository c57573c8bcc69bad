#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "core/search/frame/random.h"
#include "core/search/project/project_graph.h"

namespace takt::project {

/// Makes operation lists: at random, from two others, and by small changes.
class Breeder {
public:
    Breeder(const Project& project, Random& random);

    /// Operations with a long path ahead of them tend to come first.
    void sample(Direction direction, OperationList& list);

    /// Two-point crossover (Hartmann 1998): the mother's list, with a stretch of it filled in the father's order.
    void cross(const OperationList& mother, const OperationList& father, OperationList& child);

    /// Moves one operation to any place that its predecessors and successors allow.
    void shift(Direction direction, OperationList& list);

private:
    const Project& project_;
    Random& random_;
    std::array<ProjectGraph, 2> graphs_;
    /// By direction and operation: the longest path from its start on.
    std::array<std::vector<std::int32_t>, 2> paths_;
    std::vector<std::int32_t> marks_;
    std::vector<double> urgencies_;
};

}  // namespace takt::project
