#pragma once

#include <span>

#include "core/plan/timed_plan.h"
#include "core/planner/planner.h"
#include "core/planner/write_and_check.h"
#include "core/search/improve.h"

/// The methods that choose lots. Other lots make another problem, so these compile their own and return a schedule.
namespace takt {

/// What such a method needs beside the timed plan.
struct LotTools {
    CalendarCache& calendars;
    const mip::Solver& solver;
    Faults& faults;
};

/// `first` is a whole plan of the timed plan's problem. The constructive heuristic and the annealing replace it if they
/// can, and the general search follows where the plant has more than they know of.
Result<v1::Schedule> size_lots_automatically(TimedPlan& timed, const Plan& first, const SolveOptions& options,
                                             const LotTools& tools);
Result<v1::Schedule> size_lots_by_mip(TimedPlan& timed, const Plan& first, const SolveOptions& options,
                                      const LotTools& tools);
Result<v1::Schedule> size_lots_by_relax_and_fix(TimedPlan& timed, const Plan& first, const SolveOptions& options,
                                                const LotTools& tools);
Result<v1::Schedule> size_lots_by_fix_and_optimize(TimedPlan& timed, const Plan& first, const SolveOptions& options,
                                                   const LotTools& tools);

/// The error of those three on a plant without free lots.
tl::unexpected<Error> nothing_to_size(std::string_view method);

/// One round of the daemon's search over lots.
struct LotRound {
    /// Not checked yet, and perhaps no better. None if there were no lots to size.
    std::optional<v1::Schedule> candidate;
    /// What is left for the general search.
    Budget rest;
};

/// Anneals from `standing`. It starts no solver, since none has been found to gain after that.
LotRound improve_lots(const Problem& problem, const Plan& standing, const SearchRequest& request,
                      CalendarCache& calendars);

/// The orders that have a row in `later` that is not in `earlier` with the same machine, quantity and end.
std::vector<OrderIndex> orders_touched(const Problem& problem, const v1::Schedule& earlier, const v1::Schedule& later);

}  // namespace takt
