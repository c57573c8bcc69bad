#include "core/search/improve.h"

#include "core/search/list/list_search.h"
#include "core/search/meter.h"

namespace takt {

Plan improve_plan(const Problem& problem, Plan start, const SearchRequest& request) {
    if (Meter(request.budget).is_spent()) return start;
    return search_list(problem, std::move(start), request);
}

}  // namespace takt
