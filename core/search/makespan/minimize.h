#pragma once

#include <functional>

#include "core/search/makespan/goal.h"
#include "core/search/meter.h"

namespace takt {

/// Reports `bound`, and runs `search(budget, enough)`, which may stop at a makespan of `enough`. Both are elapsed
/// times. Returns false if the general search should follow: it alone can trade makespan against disturbance, so where
/// that has a price it gets half of the time.
inline bool minimize_makespan(Residual& residual, const MakespanGoal& goal, const Budget& budget, Seconds bound,
                              const std::function<void(const Budget&, Seconds)>& search) {
    residual.raise_lower_bound(goal.objective(bound));
    if (residual.is_proven_best()) return true;
    const Seconds settled = residual.elapsed(residual.problem().now + makespan_so_far(residual.history()));
    const bool has_price = residual.stability() > 0;
    search(has_price ? share_of(budget, 0.5) : budget, std::max(bound, settled));
    return !has_price || residual.is_proven_best();
}

}  // namespace takt
