#include "core/search/job_shop/job_shop_search.h"

#include "core/search/job_shop/evolve.h"
#include "core/search/job_shop/shop_work.h"
#include "core/search/makespan/minimize.h"

namespace takt {

bool search_job_shop(OpenWork& open_work, const Budget& budget) {
    const std::optional<MakespanGoal> goal = MakespanGoal::of(open_work);
    if (!goal) return false;
    const std::optional<job_shop::ShopWork> work = job_shop::read_shop(open_work);
    if (!work) return false;
    return minimize_makespan(
        open_work, *goal, budget, makespan_bound(work->shop), [&](const Budget& part, Seconds enough) {
            evolve(work->shop, work->start, std::min<Seconds>(enough, job_shop::kLongest - 1), part,
                   [&](const job_shop::ShopSolution& solution) {
                       open_work.offer(work->choices_of(solution), goal->objective(solution.makespan));
                   });
        });
}

}  // namespace takt
