#pragma once

#include <span>
#include <vector>

#include "core/plan/latest_times.h"

namespace takt {

extern const Obstacle kPinAtRisk;

/// The pinned operations and what they wait for, planned alone so as to keep as many pinned starts as can be kept.
struct Skeleton {
    std::vector<Choice> choices;
    std::int32_t missed_pins = 0;
    /// Of the choices alone.
    Table<OperationIndex, LatestTimes> latest;
    Table<OperationIndex, Timing> earliest;

    /// Halves the slack of all that leads to a pin which the skeleton keeps and `timed` misses. False if none had any
    /// slack.
    bool hurry_missed_pins(const TimedPlan& timed);
};

Skeleton skeleton_in(const TimedPlan& timed);

/// Refuses work after which a skeleton would miss more pins.
class PinGuard {
public:
    enum class Test : std::uint8_t {
        /// Quick: the skeleton's next operation on each machine can still keep its latest times.
        kLatestTimes,
        /// Exact: all of the skeleton is timed behind the work.
        kTiming,
    };

    PinGuard(TimedPlan& timed, const Skeleton& skeleton, Test test);

    /// The operations have just been placed.
    [[nodiscard]] Outcome admits(std::span<const OperationIndex> operations);
    [[nodiscard]] bool leads_to_pin(OperationIndex operation) const { return in_skeleton_[operation] != 0; }

private:
    [[nodiscard]] bool leaves_time_on(MachineIndex machine) const;
    [[nodiscard]] bool may_interfere(OperationIndex index) const;
    bool keeps_pins_when_timed();

    TimedPlan& timed_;
    const Problem& problem_;
    const Skeleton& skeleton_;
    Test test_;
    OperationFlags in_skeleton_;
    /// The skeleton's choices by machine, the last first. Those that are placed for good are dropped.
    Table<MachineIndex, std::vector<Choice>> queues_;
};

}  // namespace takt
