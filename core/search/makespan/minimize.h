#pragma once

#include <functional>

#include "core/search/frame/meter.h"
#include "core/search/makespan/goal.h"

namespace takt {

/// Reports `bound`, and runs `search(budget, enough)`, which may stop at a makespan of `enough`. Both are elapsed
/// times. Returns false if the general search should follow: it alone can trade makespan against disturbance, so where
/// that has a price it gets half of the time.
inline bool minimize_makespan(OpenWork& open_work, const MakespanGoal& goal, const Budget& budget, Seconds bound,
                              const std::function<void(const Budget&, Seconds)>& search) {
    open_work.raise_lower_bound(goal.objective(bound));
    if (open_work.is_proven_best()) return true;
    const Seconds settled = open_work.elapsed(open_work.problem().now + makespan_so_far(open_work.history()));
    const bool has_price = open_work.stability() > 0;
    search(has_price ? share_of(budget, 0.5) : budget, std::max(bound, settled));
    return !has_price || open_work.is_proven_best();
}

}  // namespace takt
