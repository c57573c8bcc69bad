#pragma once

#include <vector>

#include "core/model/problem.h"

namespace takt {

/// One phase of a task in time.
struct Stretch {
    Phase phase = Phase::kRun;
    /// Null for a transfer, which runs on elapsed time.
    const WorkingTime* time = nullptr;
    Time start = 0;
    Seconds length = 0;
    /// The length of the task's setup.
    Seconds setup = 0;
};

/// A fixed load is a fact or a pinned start. Fixed loads may pass a capacity, but only among themselves.
enum class Firmness : std::uint8_t { kMovable, kFixed };

/// The load on every resource over time.
class ResourceBook {
public:
    explicit ResourceBook(const Problem& problem);

    void reset();

    /// The stretch's own start if the task's demands fit there. Otherwise a later start, before which they cannot.
    [[nodiscard]] Time next_start(const Task& task, const Stretch& stretch, Firmness firmness) const;

    /// The resource that made the latest next_start move.
    [[nodiscard]] ResourceIndex last_conflict() const { return last_conflict_; }

    /// Books the demands, or with a `sign` of -1 cancels them.
    void hold(const Task& task, const Stretch& stretch, Firmness firmness, int sign = 1);

    /// What the bookings so far cost.
    [[nodiscard]] double cost() const { return log_.empty() ? 0 : log_.back().cost_so_far; }

    [[nodiscard]] std::size_t mark() const { return log_.size(); }
    void undo_to(std::size_t mark);

private:
    /// Lasts until the next one begins.
    struct Segment {
        Time start;
        Load load;
        std::int32_t movable;
    };
    using Profile = std::vector<Segment>;

    struct Booking {
        ResourceIndex resource;
        std::int32_t movable;
        Interval period;
        Load load;
        double cost_so_far;
    };

    /// The demands that fall in the stretch, cut to it, with no two on one resource at once.
    const std::vector<Demand>& demands_in(const Task& task, const Stretch& stretch) const;
    [[nodiscard]] Time conflict_end(const Demand& demand, Interval period, Firmness firmness) const;
    void change(ResourceIndex resource, Interval period, Load load, std::int32_t movable);

    const Problem& problem_;
    WorkingTime always_{{{kLongAgo / 2, kNever}}};
    Table<ResourceIndex, Profile> profiles_;
    std::vector<Booking> log_;
    mutable std::vector<Demand> scratch_;
    mutable ResourceIndex last_conflict_;
};

}  // namespace takt
