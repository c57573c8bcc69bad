#pragma once

#include <span>

#include "core/rules/frame/choice.h"

namespace takt {

/// Fixed work is a fact or a pinned start. It may pass a capacity, but only together with other fixed work.
enum class Firmness : std::uint8_t { kMovable, kFixed };

/// What an auxiliary machine needs before it can serve.
struct AuxiliaryRequest {
    Time free = 0;
    Seconds setup = 0;
};

/// All that an operation waits for, before calendars and capacities have their say.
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

/// One phase of an operation in time.
struct Stretch {
    Phase phase = Phase::kRun;
    /// Null for a transfer, which runs on elapsed time.
    const WorkingTime* time = nullptr;
    Time start = 0;
    Seconds length = 0;
    /// The length of the operation's setup.
    Seconds setup = 0;
    const Needs* needs = nullptr;
    /// When it advances, where that is less than all of `time` from its start on.
    std::span<const Interval> pieces;
};

inline Stretch setup_stretch(const Option& option, Time start, Seconds setup) {
    return {Phase::kSetup, option.setup_time, start, setup, setup, option.needs};
}
inline Stretch run_stretch(const Option& option, Time start, Seconds setup) {
    return {Phase::kRun, option.run_time, start, option.work, setup, option.needs};
}
inline Stretch transfer_stretch(const Operation& operation, Time start) {
    return {Phase::kTransferIn, nullptr, start - operation.transfer_in, operation.transfer_in, 0};
}

}  // namespace takt
