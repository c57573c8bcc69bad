#include "core/search/project/project_search.h"

#include <numeric>

#include "core/search/makespan/minimize.h"
#include "core/search/project/evolve.h"
#include "core/search/project/project_work.h"

namespace takt {

bool search_project(Residual& residual, const Budget& budget) {
    const std::optional<MakespanGoal> goal = MakespanGoal::of(residual);
    if (!goal) return false;
    const std::optional<project::ProjectWork> work = project::read_project(residual);
    if (!work) return false;
    project::ActivityList start(work->project.size());
    std::iota(start.begin(), start.end(), 0);
    const Seconds bound = makespan_bound(work->project) * work->time_unit;
    return minimize_makespan(residual, *goal, budget, bound, [&](const Budget& part, Seconds enough) {
        evolve(work->project, start, std::min<Seconds>(enough / work->time_unit, project::kLongest - 1), part,
               [&](const project::Timetable& timetable) { residual.offer(work->choices_of(timetable)); });
    });
}

}  // namespace takt
