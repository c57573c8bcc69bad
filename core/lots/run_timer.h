#pragma once

#include <limits>
#include <vector>

#include "core/lots/lot_model.h"

namespace takt::sizing {

/// What lists of runs are ranked by, the weightiest first.
struct Score {
    /// Runs below their minimum, and setups under way that are passed over.
    std::int32_t faults = 0;
    Seconds past_deadline = 0;
    double objective = 0;
    /// The time past deadlines on the model's clock, which does not jump at weekends.
    Seconds overrun = 0;

    [[nodiscard]] bool better_than(const Score& other) const {
        return std::tuple(faults, past_deadline, objective + 1e-7) <
               std::tuple(other.faults, other.past_deadline, other.objective);
    }
};

/// Times lists of runs, far faster than TimedPlan and by fewer rules: machines, calendars, setups, releases, waits and
/// minimum lots. Each parcel moves on as soon as it is made, unless it is joined to others in a lot.
class RunTimer {
public:
    explicit RunTimer(const LotModel& model);

    /// The part of the score that needs no times.
    Score price(const Runs& runs);

    /// Completes the score of the list that was priced last. Gives up, and returns false, once the objective and the
    /// overrun at `overrun_price` pass `limit`.
    bool time(const Runs& runs, Score& score, double overrun_price = 0,
              double limit = std::numeric_limits<double>::infinity());

    Score score(const Runs& runs);

    /// Makes one lot of these parcels of one order, as far as a run takes them together.
    void join(const Queue& queue, std::int32_t from, std::int32_t until);
    /// The position after the last parcel of the run's lot that begins at `from`.
    [[nodiscard]] std::int32_t lot_end(const Run& run, std::int32_t from) const;

    /// The instant by which a parcel of the list timed last is made.
    [[nodiscard]] Time end(const Queue& queue, std::int32_t position) const {
        return model_.instant_of(ends_[queue.offset + position]);
    }
    [[nodiscard]] std::uint64_t work_done() const { return work_done_; }

private:
    Time time_parcels(const Run& run, Seconds setup, Time free);
    Time time_lots(const Run& run, Seconds setup, Time free);
    void finish_orders(const Run& run, Score& score) const;

    const LotModel& model_;
    Table<MachineIndex, MachineStart> machines_;
    std::vector<Seconds> setups_;
    std::vector<Time> ends_;
    /// For each parcel that begins a lot, the position after the lot.
    std::vector<std::int32_t> lot_ends_;
    bool has_joined_lots_ = false;
    bool prices_ends_;
    std::uint64_t work_done_ = 0;
};

}  // namespace takt::sizing
