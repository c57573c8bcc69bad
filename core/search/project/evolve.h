#pragma once

#include <cstdint>
#include <functional>

#include "core/search/frame/budget.h"
#include "core/search/project/project.h"

namespace takt::project {

/// A genetic algorithm on operation lists (Hartmann 1998) that breeds in both directions of time (Debels and Vanhoucke
/// 2007) and justifies every child. In each round every thread breeds from the same population with the same amount of
/// work, so the result does not depend on which thread is faster.
///
/// It begins with small changes to `start`, and ends early at a makespan of `bound`. `on_better` hears of each better
/// schedule, on the caller's thread.
void evolve(const Project& project, const OperationList& start, std::int32_t bound, const Budget& budget,
            const std::function<void(const ProjectTimes&)>& on_better);

}  // namespace takt::project
