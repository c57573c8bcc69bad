#pragma once

#include <map>
#include <string>
#include <vector>

#include "daemon/remedies/shop_hours.h"
#include "takt/v1/report.pb.h"

namespace takt {

/// What the work that is planned on a machine needs.
struct MachineDemand {
    /// By the clock.
    Seconds held = 0;
    /// When some of that work can advance.
    Intervals hours;
    /// The most that one operation takes of each resource that it names, and of each skill.
    std::map<std::string, double> resources;
    std::map<std::string, double> skills;
    /// The time for which each person is assigned to it.
    std::map<std::string, Seconds> served_by;
};

/// Machines that work longer together.
struct Workplace {
    /// Empty for a single machine.
    std::string group;
    std::map<std::string, const MachineDemand*> machines;
};

/// The overtime, the shifts and the day off that could be worked there within `span`, each with the people that it
/// needs. `plant` has the standards, which the remedies' events must not replace by learnt times.
std::vector<v1::Remedy> extra_hours_for(const Workplace& place, const v1::Plant& plant, ShopHours& hours,
                                        Interval span);

}  // namespace takt
