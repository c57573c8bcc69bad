#include "core/search/project/project.h"

#include <algorithm>
#include <cstdlib>
#include <functional>

namespace takt::project {
namespace {

struct Effort {
    std::int32_t head = 0;
    std::int32_t tail = 0;
    std::int64_t work = 0;
};

/// Tries the efforts from each head on.
std::int32_t resource_bound(std::vector<Effort> efforts, std::int32_t capacity) {
    std::ranges::sort(efforts, std::greater(), &Effort::head);
    std::int64_t bound = 0;
    std::int64_t work = 0;
    std::int32_t tail = kLongest;
    for (const Effort& effort : efforts) {
        work += effort.work;
        tail = std::min(tail, effort.tail);
        bound = std::max(bound, effort.head + (work + capacity - 1) / capacity + tail);
    }
    return static_cast<std::int32_t>(bound);
}

}  // namespace

std::int64_t Project::horizon() const {
    std::int64_t settled = 0;
    std::int64_t work = 0;
    for (const FixedLoad& load : fixed_loads) settled = std::max<std::int64_t>(settled, load.end);
    for (const ProjectOperation& operation : operations) {
        settled = std::max<std::int64_t>(settled, operation.release);
        work += operation.duration + operation.lag;
    }
    return settled + work;
}

double distance(const ProjectTimes& one, const ProjectTimes& other) {
    // The compiler turns a loop of fixed length into vector instructions.
    constexpr std::size_t kBlock = 8;
    const auto apart = [&](std::size_t at) { return std::abs(one.starts[at] - other.starts[at]); };
    std::int64_t sum = 0;
    std::size_t at = 0;
    for (; at + kBlock <= one.starts.size(); at += kBlock) {
        std::int32_t part = 0;
        for (std::size_t lane = 0; lane < kBlock; ++lane) part += apart(at + lane);
        sum += part;
    }
    for (; at < one.starts.size(); ++at) sum += apart(at);
    return static_cast<double>(sum);
}

std::vector<std::int32_t> heads_of(const Project& project) {
    std::vector<std::int32_t> heads;
    for (const ProjectOperation& operation : project.operations) {
        std::int32_t head = operation.release;
        for (const std::int32_t earlier : operation.predecessors) {
            const ProjectOperation& predecessor = project.operations[earlier];
            head = std::max(head, heads[earlier] + predecessor.duration + predecessor.lag);
        }
        heads.push_back(head);
    }
    return heads;
}

std::vector<std::int32_t> tails_of(const Project& project) {
    std::vector<std::int32_t> tails(project.size());
    for (std::int32_t at = project.size() - 1; at >= 0; --at) {
        const ProjectOperation& operation = project.operations[at];
        for (const std::int32_t earlier : operation.predecessors) {
            tails[earlier] = std::max(tails[earlier], project.operations[earlier].lag + operation.duration + tails[at]);
        }
    }
    return tails;
}

std::int32_t makespan_bound(const Project& project) {
    const std::vector<std::int32_t> heads = heads_of(project);
    const std::vector<std::int32_t> tails = tails_of(project);
    std::vector<std::vector<Effort>> efforts(project.resource_count());
    std::int32_t bound = 0;
    for (std::int32_t at = 0; at < project.size(); ++at) {
        const ProjectOperation& operation = project.operations[at];
        bound = std::max(bound, heads[at] + operation.duration + tails[at]);
        for (const auto [resource, amount] : operation.needs) {
            efforts[resource].push_back({heads[at], tails[at], std::int64_t{amount} * operation.duration});
        }
    }
    for (std::int32_t resource = 0; resource < project.resource_count(); ++resource) {
        bound = std::max(bound, resource_bound(efforts[resource], project.capacities[resource]));
        for (Effort& effort : efforts[resource]) std::swap(effort.head, effort.tail);
        bound = std::max(bound, resource_bound(efforts[resource], project.capacities[resource]));
    }
    return bound;
}

}  // namespace takt::project
