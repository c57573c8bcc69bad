#include "core/search/improve.h"

#include <array>

#include "core/search/flow_line/line_search.h"
#include "core/search/frame/meter.h"
#include "core/search/frame/open_work.h"
#include "core/search/general/general_search.h"
#include "core/search/hybrid/hybrid_search.h"
#include "core/search/job_shop/job_shop_search.h"
#include "core/search/project/project_search.h"
#include "core/search/single_machine/single_machine_search.h"
#include "core/search/slack_rules.h"

namespace takt {
namespace {

/// Spends the budget on the open work and returns true, or returns false at once if the plant is not of its shape.
/// One that cannot price disturbance may spend a part of the time, and return false to leave the rest to the next.
using Search = bool (*)(OpenWork& open_work, const Budget& budget);

/// The most specialised first.
constexpr auto kSearches = std::to_array<Search>({
    search_single_machine,
    search_flow_line,
    search_hybrid_shop,
    search_job_shop,
    search_project,
    search_any_plant,
});

Plan search_as_posed(const Problem& problem, Plan start, const SearchRequest& request) {
    OpenWork open_work(problem, std::move(start), request);
    for (const Search search : kSearches) {
        if (open_work.open().empty() || search(open_work, request.budget)) break;
    }
    return open_work.finish();
}

}  // namespace

Plan improve_plan(const Problem& problem, Plan start, const SearchRequest& request) {
    if (Meter(request.budget).is_spent()) return start;
    TimedPlan timed(problem);
    const std::unique_ptr<const Problem> simpler = timed.load(start) ? without_slack_rules(timed) : nullptr;
    if (!simpler) return search_as_posed(problem, std::move(start), request);

    Plan simpler_start = start;
    if (TimedPlan simply_timed(*simpler); simply_timed.load(start)) {
        simpler_start.cost = simply_timed.cost();
    } else {
        return search_as_posed(problem, std::move(start), request);
    }
    Plan found = search_as_posed(*simpler, std::move(simpler_start), request);
    start.lower_bound = found.lower_bound;
    if (!timed.load(found)) return start;
    found.cost = timed.cost();
    return found.cost.better_than(start.cost) ? found : start;
}

}  // namespace takt
