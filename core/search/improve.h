#pragma once

#include "core/model/problem.h"
#include "core/search/frame/request.h"

namespace takt {

/// The best plan that the budget finds from `start`, which the timed plan must accept. Never worse than the start.
Plan improve_plan(const Problem& problem, Plan start, const SearchRequest& request);

}  // namespace takt
