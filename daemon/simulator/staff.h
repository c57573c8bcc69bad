#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "core/rules/calendars/calendar_cache.h"
#include "daemon/simulator/disturbances.h"
#include "takt/v1/dispatch.pb.h"
#include "takt/v1/event.pb.h"

namespace takt::simulation {

/// An entry's uses, as its assignments number them from 1.
using Uses = std::vector<const v1::Use*>;

/// The people and tools of a simulated floor: when each is there, who falls sick, and which running job has whom.
class Staff {
public:
    /// The scenario and the disturbances must outlive it.
    Staff(const v1::Scenario& scenario, CalendarCache& calendars, const Disturbances& disturbances, Time now);

    /// The part of `open`, which lies within `period`, in which each use of the phase is served: by the listed turns
    /// while those last, and after them by anybody with the skill.
    [[nodiscard]] Intervals served_time(const v1::DispatchEntry& entry, const Uses& uses, v1::Use::Phase phase,
                                        Intervals open, Interval period) const;

    /// Whether the people and moulds with whom the phase is to begin have come off their running jobs by `time`.
    [[nodiscard]] bool are_free(const v1::DispatchEntry& entry, const Uses& uses, v1::Use::Phase phase,
                                Time time) const;
    /// Those who are listed for the start of the work.
    [[nodiscard]] static std::vector<std::string> crew_of(const v1::DispatchEntry& entry, const Uses& uses);

    /// The machine's running job has its moulds and its listed turns. Whoever has the last stays on until released.
    void hold(const std::string& machine, const v1::DispatchEntry& entry, const Uses& uses);
    void release(const std::string& machine) { holds_.erase(machine); }

    /// kNever if nobody will. `fall_sick` is for exactly that instant.
    [[nodiscard]] Time next_sick_day() const;
    v1::Event fall_sick(Time now);

private:
    struct Member {
        const v1::Resource* resource = nullptr;
        std::shared_ptr<const WorkingTime> shifts;
        Intervals absences;
        std::uint64_t sick_days = 0;
        Time falls_sick = kNever;

        [[nodiscard]] Intervals present(Interval period) const { return difference(shifts->within(period), absences); }
    };
    struct Hold {
        std::string resource;
        double amount = 0;
        Interval period;
    };

    [[nodiscard]] Intervals time_of_skill(const std::string& skill, Interval period) const;
    [[nodiscard]] bool has_room(const std::string& resource, double amount, Time time) const;
    void draw_sick_day(Member& member, Time from);

    const Disturbances& disturbances_;
    std::map<std::string, Member> members_;
    /// By machine.
    std::map<std::string, std::vector<Hold>> holds_;
};

}  // namespace takt::simulation
