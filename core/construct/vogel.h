#pragma once

#include <cstdint>
#include <vector>

#include "proto/values/time.h"

namespace takt {

/// A short path through all jobs by Vogel's approximation (Reinfeld and Vogel 1958), as in the TOTAL heuristic of
/// Simons (1992). `costs[i][j]` is the price of j straight after i. O(n^2 log n).
///
/// The row or column whose two cheapest open cells differ most gets its cheapest. A line with one open cell counts
/// that cell's cost. Ties go to rows, then to the lowest index. The cell that would close a cycle is never open.
std::vector<std::int32_t> vogel_path(const std::vector<std::vector<Seconds>>& costs);

}  // namespace takt
