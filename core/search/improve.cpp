#include "core/search/improve.h"

#include <array>

#include "core/search/flow_line/line_search.h"
#include "core/search/graph/graph_search.h"
#include "core/search/hybrid/hybrid_search.h"
#include "core/search/job_shop/job_shop_search.h"
#include "core/search/list/list_search.h"
#include "core/search/meter.h"
#include "core/search/project/project_search.h"
#include "core/search/residual.h"
#include "core/search/single_machine/single_machine_search.h"

namespace takt {
namespace {

/// Spends the budget on the residual and returns true, or returns false at once if the plant is not of its shape.
/// One that cannot price disturbance may spend a part of the time, and return false to leave the rest to the next.
using Search = bool (*)(Residual& residual, const Budget& budget);

/// The most specialised first.
constexpr auto kSearches = std::to_array<Search>({
    search_single_machine,
    search_flow_line,
    search_hybrid_shop,
    search_job_shop,
    search_project,
    search_graph,
    search_list,
});

}  // namespace

Plan improve_plan(const Problem& problem, Plan start, const SearchRequest& request) {
    if (Meter(request.budget).is_spent()) return start;
    Residual residual(problem, std::move(start), request);
    for (const Search search : kSearches) {
        if (residual.open().empty() || search(residual, request.budget)) break;
    }
    return residual.finish();
}

}  // namespace takt
