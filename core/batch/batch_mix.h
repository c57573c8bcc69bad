#pragma once

#include <cstdint>
#include <vector>

namespace takt {

/// How many batches of each size cover a quantity with the least surplus, and then with the fewest batches. `sizes`
/// are positive and falling. Beyond a few dozen batches, the largest size makes up the bulk.
std::vector<std::int64_t> mix_batches(const std::vector<double>& sizes, double quantity);

}  // namespace takt
