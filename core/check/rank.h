#pragma once

#include <cmath>
#include <cstdint>
#include <tuple>

#include "proto/values/time.h"
#include "takt/v1/schedule.pb.h"

namespace takt {

/// What plans are ranked by, the weightiest first. Less is better.
struct Rank {
    std::int32_t unplanned = 0;
    std::int32_t missed_pins = 0;
    /// Past the `max_wait` of work that has started, which no plan can take back.
    Seconds exceeded_waits = 0;
    Seconds past_deadline = 0;
    double objective = 0;

    /// Everything that counts before the objective.
    [[nodiscard]] auto rank() const { return std::tuple(unplanned, missed_pins, exceeded_waits, past_deadline); }

    /// By more than rounding.
    [[nodiscard]] bool better_than(const Rank& other) const {
        return rank() != other.rank() ? rank() < other.rank() : objective < other.objective - 1e-7;
    }
};

inline Rank rank_of(const v1::Kpis& kpis) {
    return {.unplanned = static_cast<std::int32_t>(kpis.unplanned()),
            .missed_pins = static_cast<std::int32_t>(kpis.missed_pins()),
            .exceeded_waits = std::llround(kpis.exceeded_waits()),
            .past_deadline = std::llround(kpis.past_deadline()),
            .objective = kpis.objective()};
}

/// How much better `after` is; negative if it is worse. The weightiest figure that differs decides, and one unit of it
/// is more than any gain in the next. For comparing gains, not for showing them.
inline double gain(const Rank& before, const Rank& after) {
    constexpr double kOutranks = 1e15;
    double gained = before.objective - after.objective;
    double unit = 1;
    for (const std::int64_t less :
         {before.past_deadline - after.past_deadline, before.exceeded_waits - after.exceeded_waits,
          std::int64_t{before.missed_pins} - after.missed_pins, std::int64_t{before.unplanned} - after.unplanned}) {
        unit *= kOutranks;
        if (less != 0) gained = unit * static_cast<double>(less);
    }
    return gained;
}

inline double gain(const v1::Kpis& before, const v1::Kpis& after) { return gain(rank_of(before), rank_of(after)); }

}  // namespace takt
