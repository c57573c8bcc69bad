#pragma once

#include <optional>
#include <vector>

#include "core/search/frame/open_work.h"
#include "core/search/project/project.h"

namespace takt::project {

/// The open work as a project, in the coarsest units that lose nothing, and the way back.
struct ProjectWork {
    Project project;
    /// In seconds of elapsed time.
    Seconds time_unit = 1;
    /// By operation, in the order of the open work's best plan.
    std::vector<Choice> choices;

    /// In the order of their starts, which is also the order on each machine.
    [[nodiscard]] std::vector<Choice> choices_of(const ProjectTimes& times) const;
};

/// None if the work has rules that a project lacks, or if its numbers are too large.
std::optional<ProjectWork> read_project(const OpenWork& open_work);

}  // namespace takt::project
