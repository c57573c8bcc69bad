#include "core/search/project/breeder.h"

#include <functional>
#include <numeric>

namespace takt::project {

Breeder::Breeder(const Project& project, Random& random)
    : project_(project),
      random_(random),
      graphs_{ProjectGraph(project, kForward), ProjectGraph(project, kBackward)},
      paths_{tails_of(project), heads_of(project)},
      marks_(project.size()),
      urgencies_(project.size()) {}

void Breeder::sample(Direction direction, OperationList& list) {
    list.resize(project_.size());
    std::iota(list.begin(), list.end(), 0);
    if (direction == kBackward) std::ranges::reverse(list);
    const double noise = std::ranges::max(paths_[direction]) * random_.share() * 0.6 + 1;
    for (const std::int32_t operation : list) {
        double urgency = paths_[direction][operation] + noise * random_.share();
        for (const std::int32_t other : graphs_[direction].waits_for(operation)) {
            urgency = std::min(urgency, urgencies_[other]);
        }
        urgencies_[operation] = urgency;
    }
    std::ranges::stable_sort(list, std::greater(), [&](std::int32_t operation) { return urgencies_[operation]; });
}

void Breeder::cross(const OperationList& mother, const OperationList& father, OperationList& child) {
    const std::int32_t size = project_.size();
    const std::int32_t length = random_.between(size / 10, size * 7 / 10);
    // The stretch may hang over either end, or the ends would seldom be in it.
    std::int32_t first = random_.between(-length / 2, size - length / 2);
    const std::int32_t last = std::min(size, first + length);
    first = std::max(0, first);
    std::ranges::fill(marks_, 1);
    child.resize(size + 1);
    std::int32_t count = 0;
    const auto take_from = [&](const OperationList& parent, std::int32_t until) {
        for (std::int32_t at = 0; count < until; ++at) {
            child[count] = parent[at];
            count += std::exchange(marks_[parent[at]], 0);
        }
    };
    take_from(mother, first);
    take_from(father, last);
    take_from(mother, size);
    child.pop_back();
}

void Breeder::shift(Direction direction, OperationList& list) {
    const std::int32_t size = project_.size();
    for (std::int32_t at = 0; at < size; ++at) marks_[list[at]] = at;
    const std::int32_t from = random_.below(size);
    std::int32_t low = 0;
    std::int32_t high = size - 1;
    for (const std::int32_t other : graphs_[direction].waits_for(list[from])) low = std::max(low, marks_[other] + 1);
    for (const std::int32_t other : graphs_[1 - direction].waits_for(list[from]))
        high = std::min(high, marks_[other] - 1);
    const auto moved = list.begin() + from;
    const auto target = list.begin() + random_.between(low, high);
    target < moved ? std::rotate(target, moved, moved + 1) : std::rotate(moved, moved + 1, target + 1);
}

}  // namespace takt::project
