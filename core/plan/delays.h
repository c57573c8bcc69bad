#pragma once

#include <algorithm>

#include "core/model/index.h"
#include "proto/values/time.h"

namespace takt {

/// The delays to earlier operations that one placement asks for, and when to give up on them.
class Delays {
public:
    /// No other work lies beyond `end_of_work`.
    Delays(int most, Time end_of_work) : left_(most), end_of_work_(end_of_work) {}

    /// The earliest start to give an operation that has `start` and should have `wanted`. kNever to give up.
    Time grant(OperationIndex operation, Time start, Time wanted) {
        if (--left_ < 0 || wanted >= kNever) return kNever;
        Seconds step = wanted - start;
        // Asked for the same again and again, it only drags the later step along: so it goes in ever longer strides.
        constexpr int kRepeatsBeforeStrides = 16;
        constexpr Seconds kLongestStride = 11 * kHour;
        if (step == last_step_ && operation == watched_) {
            if (++repeats_ > kRepeatsBeforeStrides)
                step = stride_ = std::max(step, std::min(2 * stride_, kLongestStride));
        } else if (operation == watched_ || !watched_) {
            repeats_ = 0;
            last_step_ = stride_ = step;
        }
        if (!watched_) watched_ = operation;
        // On an empty plant the shifts repeat. A long closure says nothing, so it counts for little.
        constexpr Seconds kLongestCycle = 63 * kDay;
        if (operation == watched_ && start > end_of_work_) swept_ += std::min(step, 3 * kDay);
        return swept_ > kLongestCycle ? kNever : start + step;
    }

private:
    int left_;
    Time end_of_work_;
    /// The first operation that was delayed stands for all.
    OperationIndex watched_;
    Seconds last_step_ = 0;
    Seconds stride_ = 0;
    int repeats_ = 0;
    Seconds swept_ = 0;
};

}  // namespace takt
