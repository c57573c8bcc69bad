#pragma once

#include <algorithm>
#include <optional>

#include "proto/values/time.h"

namespace takt {

/// Decides when the optimizer works. After a change it gets short rounds. Each that brings nothing doubles the next
/// one's length, and after a few it sleeps. Events never cut a round short, so a stream of them cannot starve it.
class SearchPace {
public:
    /// The state has changed, so there may be something to gain again.
    void wake() {
        fruitless_rounds_ = 0;
        woken_during_round_ = true;
    }

    /// The length of the round to start now, in standard rounds. None while one is under way, or when asleep.
    std::optional<unsigned> start_round(Time now) {
        const bool asleep = fruitless_rounds_ >= kRoundsBeforeSleep;
        if (searching_ || (asleep && now - last_round_at_ < kSleep)) return std::nullopt;
        searching_ = true;
        woken_during_round_ = false;
        last_round_at_ = now;
        return asleep ? 1 : 1U << fruitless_rounds_;
    }

    void finish_round(bool gained) {
        searching_ = false;
        fruitless_rounds_ = gained || woken_during_round_ ? 0 : std::min(fruitless_rounds_ + 1, kRoundsBeforeSleep);
    }

private:
    static constexpr unsigned kRoundsBeforeSleep = 3;
    /// A plan that only slides with the clock gets one round this often.
    static constexpr Seconds kSleep = 10 * kMinute;

    bool searching_ = false;
    bool woken_during_round_ = false;
    unsigned fruitless_rounds_ = 0;
    Time last_round_at_ = 0;
};

}  // namespace takt
