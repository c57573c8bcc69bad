#include "core/search/project/project_graph.h"

namespace takt::project {

ProjectGraph::ProjectGraph(const Project& project, Direction direction)
    : operations_(project.size()), links_(project.size()), cleared_(project.size() + 1) {
    for (std::int32_t at = 0; at < project.size(); ++at) {
        for (const std::int32_t earlier : project.operations[at].predecessors) {
            direction == kForward ? links_[at].push_back(earlier) : links_[earlier].push_back(at);
        }
    }
    const std::vector<std::int32_t> paths = direction == kForward ? tails_of(project) : heads_of(project);
    for (std::int32_t at = 0; at < project.size(); ++at) {
        const ProjectOperation& operation = project.operations[at];
        const std::vector<std::int32_t>& links = links_[at];
        DirectedOperation& directed = operations_[at] = {.duration = operation.duration, .delivery = paths[at]};
        if (direction == kForward) {
            directed.release = operation.release;
            directed.lag_after = operation.lag;
        } else if (!links.empty()) {
            directed.lag_before = operation.lag;
        }
        const auto first_far = links.begin() + std::min<std::ptrdiff_t>(kNearLinks, std::ssize(links));
        directed.near.fill(project.size());
        std::copy(links.begin(), first_far, directed.near.begin());
        directed.far.assign(first_far, links.end());
    }
}

}  // namespace takt::project
