#pragma once

#include <string>
#include <vector>

#include "core/model/working_time.h"
#include "storage/database/records.h"
#include "takt/v1/plant.pb.h"

namespace takt {

/// How long one operation's run or setup should have taken, and took, in seconds.
struct TimeTaken {
    float standard = 0;
    float actual = 0;
};

/// The finished operations of one option of a step, the oldest first.
struct OptionTimings {
    std::string product;
    std::string route;
    std::string step;
    std::string machine;
    std::string option;
    /// Null if the plant does not have it. The standards are then those of the operations' own day.
    const v1::Option* source = nullptr;
    std::vector<TimeTaken> runs;
    std::vector<TimeTaken> setups;
    /// Operations whose run has no known time.
    std::uint32_t untimed = 0;
};

/// Those that ended in the period, against the standards that the plant has now. Sorted by product, step and machine.
Result<std::vector<OptionTimings>> read_timings(RecordSource& records, const v1::Plant& plant, Interval period);

}  // namespace takt
