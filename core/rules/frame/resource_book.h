#pragma once

#include <vector>

#include "core/rules/frame/slot_request.h"

namespace takt {

/// The load on every resource over time.
class ResourceBook {
public:
    explicit ResourceBook(const Problem& problem);

    void reset();

    /// The stretch's own start if the operation's uses fit there. Otherwise a later start, before which they cannot.
    [[nodiscard]] Time next_start(const Operation& operation, const Stretch& stretch, Firmness firmness) const;

    /// The resource that made the latest next_start move.
    [[nodiscard]] ResourceIndex last_conflict() const { return last_conflict_; }

    /// Books the uses, or with a `sign` of -1 cancels them.
    void hold(const Operation& operation, const Stretch& stretch, Firmness firmness, int sign = 1);

    /// The same for one amount over one period.
    void hold(ResourceIndex resource, Amount amount, Interval period, Firmness firmness, int sign = 1);

    /// Takes an amount out of use, at no cost.
    void withhold(ResourceIndex resource, Amount amount, Interval period) { change(resource, period, amount, 0); }

    /// The end of the last time in the period at which the resource has no room for the amount, or kLongAgo.
    [[nodiscard]] Time conflict_end(ResourceIndex resource, Amount amount, Interval period, Firmness firmness) const;

    /// What the bookings so far cost.
    [[nodiscard]] double cost() const { return log_.empty() ? 0 : log_.back().cost_so_far; }

    [[nodiscard]] std::size_t mark() const { return log_.size(); }
    void undo_to(std::size_t mark);

private:
    /// Lasts until the next one begins.
    struct Segment {
        Time start;
        Amount load;
        std::int32_t movable;
    };
    using Profile = std::vector<Segment>;

    struct Booking {
        ResourceIndex resource;
        std::int32_t movable;
        Interval period;
        Amount load;
        double cost_so_far;
    };

    /// The uses that fall in the stretch, cut to it, with no two on one resource at once.
    const std::vector<ResourceUse>& uses_in(const Operation& operation, const Stretch& stretch) const;
    template <typename Visit>
    void for_each_period(const Stretch& stretch, const ResourceUse& use, Visit visit) const;
    void change(ResourceIndex resource, Interval period, Amount load, std::int32_t movable);

    const Problem& problem_;
    WorkingTime always_{{{kLongAgo / 2, kNever}}};
    Table<ResourceIndex, Profile> profiles_;
    std::vector<Booking> log_;
    mutable std::vector<ResourceUse> scratch_;
    mutable ResourceIndex last_conflict_;
};

}  // namespace takt
