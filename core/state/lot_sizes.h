#pragma once

#include "core/state/lookup.h"

namespace takt::folding {

/// Gives `order`, which replaces `before`, the sizes of the fixed lots that have begun. Such a lot never grows beyond
/// what it was begun for, so a larger quantity makes further lots. A smaller one is taken from those that are least far
/// on.
void settle_lots(const PlantIds& plant, const IndexedOrder& before, v1::Order& order);

}  // namespace takt::folding
