#pragma once

#include <cmath>

#include "proto/values/zone.h"

namespace takt {

enum class PeriodLength { kDay, kWeek };

/// The plant's midnight that begins the period which `time` is in, or one so many later. Weeks begin on Monday.
inline Time start_of_period(const Zone& zone, PeriodLength length, Time time, int later = 0) {
    const cctz::civil_day day(zone.local(time));
    if (length == PeriodLength::kDay) return zone.instant(day + later);
    return zone.instant(cctz::prev_weekday(day + 1, cctz::weekday::monday) + std::int64_t{7} * later);
}

/// To a thousandth, which is as much as a report's reader wants of it.
inline double rounded_share(double part, double whole) { return std::round(1000 * part / whole) / 1000; }

}  // namespace takt
