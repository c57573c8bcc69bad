#include "core/search/job_shop/job_shop_search.h"

#include "core/search/job_shop/evolve.h"
#include "core/search/job_shop/look_ahead.h"
#include "core/search/job_shop/shop_work.h"
#include "core/search/makespan/minimize.h"

namespace takt {
namespace {

constexpr std::int32_t kSizeOfLargeShop = 2000;

/// Tabu search needs moves in proportion to the square of a shop's size, and dispatching chooses no machines.
double share_for_dispatching(const job_shop::Shop& shop) {
    const double share = shop.size() > 2 * kSizeOfLargeShop ? 0.85 : shop.size() > kSizeOfLargeShop ? 0.2 : 0;
    return shop.is_flexible() || shop.has_setups() ? share / 3 : share;
}

job_shop::ShopSolution dispatch_on_threads(const job_shop::ShopWork& work, std::int32_t bound, const Budget& budget) {
    std::vector<job_shop::ShopSolution> results(std::max(1U, budget.threads));
    on_threads(results.size(), [&](unsigned thread) {
        Meter meter(budget);
        Random random(budget.seed * 1000 + thread);
        results[thread] = dispatch_with_look_ahead(work.shop, work.start, bound, meter, random);
    });
    return std::ranges::min(results, {}, &job_shop::ShopSolution::makespan);
}

/// Where a crew is seldom short, the machines' best sequences are a good start for the search that knows of it. The
/// first short searches show whether it is.
void search_without_resources(OpenWork& open_work, const job_shop::ShopWork& work, const Budget& budget) {
    job_shop::ShopSolution best = work.start;
    const Cost before = open_work.best().cost;
    const auto offer = [&](const job_shop::ShopSolution& solution) {
        best = solution;
        open_work.offer(work.choices_of(solution));
    };
    for (const double share : {0.03, 0.1, 0.2}) {
        evolve(work.shop, job_shop::ShopSolution(best), makespan_bound(work.shop), share_of(budget, share), offer);
        if (!open_work.best().cost.better_than(before)) return;
    }
}

}  // namespace

bool search_job_shop(OpenWork& open_work, const Budget& budget) {
    const std::optional<MakespanGoal> goal = MakespanGoal::of(open_work);
    if (!goal) return false;
    const std::optional<job_shop::ShopWork> work = job_shop::read_shop(open_work);
    if (!work || (!work->fits_any_order && work->shop.size() < kSizeOfLargeShop)) return false;
    if (open_work.features().has(Feature::kResources)) {
        if (work->fits_any_order) search_without_resources(open_work, *work, budget);
        return false;
    }
    return minimize_makespan(
        open_work, *goal, budget, makespan_bound(work->shop), [&](const Budget& part, Seconds enough) {
            const auto offer = [&](const job_shop::ShopSolution& solution) {
                open_work.offer(work->choices_of(solution), goal->objective(solution.makespan));
            };
            const auto bound = static_cast<std::int32_t>(std::min<Seconds>(enough, job_shop::kLongest - 1));
            const double share = work->fits_any_order ? share_for_dispatching(work->shop) : 1;
            job_shop::ShopSolution start = work->start;
            if (share > 0) {
                job_shop::ShopSolution dispatched = dispatch_on_threads(*work, bound, share_of(part, share));
                const Cost before = open_work.best().cost;
                if (dispatched.makespan < job_shop::kLongest) offer(dispatched);
                if (open_work.best().cost.better_than(before)) start = std::move(dispatched);
            }
            if (work->fits_any_order) evolve(work->shop, start, bound, rest_of(part, share), offer);
        });
}

}  // namespace takt
