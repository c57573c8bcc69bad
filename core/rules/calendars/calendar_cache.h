#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "core/model/working_time.h"
#include "takt/v1/plant.pb.h"

namespace takt {

/// Turns shift patterns and holidays into working time, and remembers the results from one compilation to the next.
class CalendarCache {
public:
    /// Begins a compilation. What the last one did not use is forgotten, and all of it if the calendars changed.
    void open(const v1::Plant& plant, Interval horizon);

    /// The time in which all these calendars are open, less `down`. With no calendar it does not end at the horizon.
    std::shared_ptr<const WorkingTime> working_time(std::vector<std::string> calendars, const Intervals& down);

private:
    using Key = std::pair<std::vector<std::string>, std::vector<Time>>;

    std::string fingerprint_;
    Interval horizon_;
    std::map<std::string, Intervals> expanded_;
    std::map<Key, std::shared_ptr<const WorkingTime>> current_;
    std::map<Key, std::shared_ptr<const WorkingTime>> previous_;
};

}  // namespace takt
