#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "core/search/frame/random.h"

namespace takt {

/// Good solutions that keep their distance from each other. A search lets that distance shrink to nothing as its
/// budget runs out, and so converges just in time (after Segura and others 2016).
///
/// A `Member` has a `makespan`, and `distance(one, other)` measures how much two differ.
template <typename Member>
class Population {
public:
    [[nodiscard]] const std::vector<Member>& members() const { return members_; }
    [[nodiscard]] std::int32_t size() const { return static_cast<std::int32_t>(members_.size()); }

    [[nodiscard]] std::int32_t worst_makespan() const {
        return std::ranges::max_element(members_, {}, &Member::makespan)->makespan;
    }

    /// Two different members, of at least two.
    std::pair<const Member&, const Member&> pick_two(Random& random) const {
        const std::int32_t first = random.below(size());
        return {members_[first], members_[(first + 1 + random.below(size() - 1)) % size()]};
    }

    /// Between each member and the next.
    [[nodiscard]] double mean_distance() const {
        double sum = 0;
        for (std::int32_t at = 1; at < size(); ++at) sum += distance(members_[at - 1], members_[at]);
        return sum / std::max(1, size() - 1);
    }

    void add(const Member& member) { members_.push_back(member); }

    /// A child within `spacing` of some members must match them all, and replaces the nearest. Any other child fills
    /// a free place, or replaces the worst member if it is no worse.
    void admit(const Member& child, double spacing, std::int32_t capacity) {
        Member* replaced = nullptr;
        if (size() >= capacity) {
            replaced = &*std::ranges::max_element(members_, {}, &Member::makespan);
            if (replaced->makespan < child.makespan) return;
        }
        double nearest = spacing;
        for (Member& member : members_) {
            const double apart = distance(member, child);
            if (apart > spacing) continue;
            if (member.makespan < child.makespan) return;
            if (apart > nearest) continue;
            nearest = apart;
            replaced = &member;
        }
        if (replaced == nullptr) return add(child);
        *replaced = child;
    }

private:
    std::vector<Member> members_;
};

}  // namespace takt
