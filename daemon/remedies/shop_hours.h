#pragma once

#include <map>
#include <string>
#include <tuple>

#include "core/model/plant_ids.h"
#include "core/planner/explain/plan_rows.h"
#include "core/rules/calendars/calendar_cache.h"

namespace takt {

/// What a plan's row is an operation of.
struct RowSource {
    const v1::Order* order = nullptr;
    Routing routing;
    int position = 0;
    /// Null on a machine that is no option.
    const v1::Option* option = nullptr;

    [[nodiscard]] const v1::Step& step() const { return (*routing.steps)[position]; }
    /// As the row's assignments count them.
    [[nodiscard]] std::vector<const v1::Use*> uses() const;
};

/// When machines and people are at work, within a span of time. Points into the state.
class ShopHours {
public:
    ShopHours(const v1::Scenario& state, Interval span);

    /// The empty id is always open.
    const Intervals& of_calendar(const std::string& id);
    /// Less its downtimes.
    const Intervals& of_machine(const std::string& id);
    /// Less the absences of all of it.
    const Intervals& of_resource(const std::string& id);
    /// When the machine is open, and somebody is there for each use that lasts through the phase.
    const Intervals& of_work(const std::string& machine, const RowSource& source, v1::Use::Phase phase);

    /// None for a row that the state no longer has.
    [[nodiscard]] std::optional<RowSource> source_of(const v1::Order* order, const v1::Operation& row) const;

private:
    const Intervals& of_skill(const std::string& skill);

    const v1::Scenario& state_;
    Interval span_;
    PlantIds ids_;
    CalendarCache expanded_;
    std::map<std::string, Intervals> calendars_;
    std::map<std::string, Intervals> machines_;
    std::map<std::string, Intervals> resources_;
    std::map<std::string, Intervals> skills_;
    /// By the sets of hours that have to meet.
    std::map<std::vector<const Intervals*>, Intervals> work_;
};

/// Whether the use has to be served for all of the phase.
bool lasts_through(const v1::Use& use, v1::Use::Phase phase);

/// The parts of `hours` within `span`.
Intervals clipped(const Intervals& hours, Interval span);

}  // namespace takt
