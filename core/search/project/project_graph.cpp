#include "core/search/project/project_graph.h"

namespace takt::project {

ProjectGraph::ProjectGraph(const Project& project, Direction direction)
    : nodes_(project.size()), links_(project.size()), cleared_(project.size() + 1) {
    for (std::int32_t at = 0; at < project.size(); ++at) {
        for (const std::int32_t earlier : project.activities[at].predecessors) {
            direction == kForward ? links_[at].push_back(earlier) : links_[earlier].push_back(at);
        }
    }
    const std::vector<std::int32_t> paths = direction == kForward ? tails_of(project) : heads_of(project);
    for (std::int32_t at = 0; at < project.size(); ++at) {
        const Activity& activity = project.activities[at];
        const std::vector<std::int32_t>& links = links_[at];
        Node& node = nodes_[at] = {.duration = activity.duration, .delivery = paths[at]};
        if (direction == kForward) {
            node.release = activity.release;
            node.lag_after = activity.lag;
        } else if (!links.empty()) {
            node.lag_before = activity.lag;
        }
        const auto first_far = links.begin() + std::min<std::ptrdiff_t>(kNearLinks, std::ssize(links));
        node.near.fill(project.size());
        std::copy(links.begin(), first_far, node.near.begin());
        node.far.assign(first_far, links.end());
    }
}

}  // namespace takt::project
