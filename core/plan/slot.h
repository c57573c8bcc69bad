#pragma once

#include <span>

#include "core/model/problem.h"
#include "core/plan/plan.h"
#include "core/plan/resource_book.h"

/// Where one operation fits into calendars and resources, once all that it waits for is known.
namespace takt {

/// What an auxiliary machine needs before it can serve.
struct AuxiliaryRequest {
    Time free = 0;
    Seconds setup = 0;
};

struct SlotRequest {
    const Operation* operation = nullptr;
    const Option* option = nullptr;
    /// No start before this.
    Time ready = 0;
    /// No setup before this.
    Time free = 0;
    Seconds setup = 0;
    /// The setup, if it is under way already.
    const Timing* fixed_setup = nullptr;
    /// One for each of the option's auxiliary machines.
    std::span<const AuxiliaryRequest> also;
    Firmness firmness = Firmness::kMovable;
};

/// The earliest setup and run. The start is kNever if there is none, and `obstacle` then says why.
Timing earliest_slot(const Problem& problem, const ResourceBook& resources, const SlotRequest& request,
                     Obstacle& obstacle);

/// The latest setup that ends a short while before `needed`, or `earliest` if that is no sooner. A machine that
/// would stand set up for days is left free for other work, and its next job stays out of the frozen window.
Interval timely_setup(const WorkingTime& time, Interval earliest, Seconds setup, Time needed);

/// The three phases of a timed operation.
inline Stretch setup_stretch(const Option& option, Time start, Seconds setup) {
    return {Phase::kSetup, option.setup_time, start, setup, setup};
}
inline Stretch run_stretch(const Option& option, Time start, Seconds setup) {
    return {Phase::kRun, option.run_time, start, option.work, setup};
}
inline Stretch transfer_stretch(const Operation& operation, Time start) {
    return {Phase::kTransferIn, nullptr, start - operation.transfer_in, operation.transfer_in, 0};
}

}  // namespace takt
