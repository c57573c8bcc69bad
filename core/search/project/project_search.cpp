#include "core/search/project/project_search.h"

#include <numeric>

#include "core/search/makespan/minimize.h"
#include "core/search/project/evolve.h"
#include "core/search/project/project_work.h"

namespace takt {

bool search_project(OpenWork& open_work, const Budget& budget) {
    const std::optional<MakespanGoal> goal = MakespanGoal::of(open_work);
    if (!goal) return false;
    const std::optional<project::ProjectWork> work = project::read_project(open_work);
    if (!work) return false;
    project::OperationList start(work->project.size());
    std::iota(start.begin(), start.end(), 0);
    const Seconds bound = makespan_bound(work->project) * work->time_unit;
    return minimize_makespan(open_work, *goal, budget, bound, [&](const Budget& part, Seconds enough) {
        evolve(work->project, start, std::min<Seconds>(enough / work->time_unit, project::kLongest - 1), part,
               [&](const project::ProjectTimes& times) {
                   open_work.offer(work->choices_of(times), goal->objective(times.makespan * work->time_unit));
               });
    });
}

}  // namespace takt
