#pragma once

#include <string>

#include "core/model/defaults.h"
#include "proto/values/result.h"

namespace takt {

/// Instants as the plant's clocks show them. A benchmark starts at 0 and has no clocks: it gets plain numbers.
class PlantClock {
public:
    explicit PlantClock(const v1::Scenario& scenario)
        : zone_(zone_of(scenario.plant())), counts_seconds_(to_time(scenario.now()) == 0) {
        if (!scenario.plant().time_zone().empty()) name_ = scenario.plant().time_zone();
        if (counts_seconds_) name_ = "seconds";
    }

    [[nodiscard]] std::string show(Time time, const std::string& pattern = "%a %Y-%m-%d %H:%M:%S") const {
        return counts_seconds_ ? std::to_string(time) : zone_.format(time, pattern);
    }
    [[nodiscard]] std::string show(const google::protobuf::Timestamp& stamp) const { return show(to_time(stamp)); }

    [[nodiscard]] bool is_same_day(Time one, Time other) const {
        return cctz::civil_day(zone_.local(one)) == cctz::civil_day(zone_.local(other));
    }

    /// Ends the sentence "Times are in".
    [[nodiscard]] const std::string& name() const { return name_; }
    [[nodiscard]] bool counts_seconds() const { return counts_seconds_; }

private:
    Zone zone_;
    bool counts_seconds_;
    std::string name_ = "UTC";
};

}  // namespace takt
