#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/model/problem.h"
#include "core/rules/calendars/calendar_cache.h"

namespace takt {

/// Gives each machine, resource and option its working time, and follows the machines' downtimes.
class OptionTimes {
public:
    /// For each machine, the working times that have been replaced, and by which.
    using Renewals = Table<MachineIndex, std::vector<std::pair<const WorkingTime*, const WorkingTime*>>>;

    /// Once the problem has its machines and resources.
    OptionTimes(CalendarCache& calendars, Problem& problem);

    /// The time in which the machine is open, and every use that lasts through the phase has somebody on shift.
    const WorkingTime* of(MachineIndex machine, const v1::Step& step, const v1::Option& option, v1::Use::Phase phase);
    /// Gives an auxiliary machine the time for its setup: when all who are needed for any of the step's setup are on
    /// shift.
    void set(Auxiliary& auxiliary, const v1::Step& step);

    /// Reads the scenario's downtimes again. Empty if no machine's have changed.
    Renewals follow_downtimes();

private:
    struct Key {
        MachineIndex machine;
        std::string calendar;
        std::vector<ResourceIndex> resources;
        std::vector<std::string> skills;

        friend bool operator<(const Key& one, const Key& other) {
            return std::tie(one.machine, one.calendar, one.resources, one.skills) <
                   std::tie(other.machine, other.calendar, other.resources, other.skills);
        }
    };

    [[nodiscard]] Table<MachineIndex, Intervals> read_downtimes() const;
    void add(const v1::Use& use, v1::Use::Phase phase, Key& key) const;
    const WorkingTime* known(Key key);
    const WorkingTime* write_out(const Key& key);
    const Intervals& without(const std::string& skill);

    CalendarCache& calendars_;
    Problem& problem_;
    Table<MachineIndex, Intervals> downtimes_;
    Table<ResourceIndex, Intervals> absences_;
    /// For each skill, when nobody who has it is on shift.
    std::map<std::string, Intervals> gaps_;
    std::map<Key, const WorkingTime*> times_;
};

}  // namespace takt
