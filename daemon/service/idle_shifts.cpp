#include "daemon/service/idle_shifts.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "core/planner/explain/attendance.h"
#include "core/planner/explain/uses.h"
#include "daemon/service/step_finder.h"

namespace takt {
namespace {

checking::Spans open_part_of(const v1::Plant& plant, const v1::Calendar& calendar, checking::Span span) {
    checking::Spans open;
    if (span.start < span.end) checking::OpenHours(calendar, plant, zone_of(plant)).append_within(span, open);
    return open;
}

/// What keeps operations from some time, and the calendars that it follows.
struct Lack {
    std::set<std::string> names;
    std::set<std::string> calendars;

    void write(v1::IdleShift::Why why, v1::IdleShift& idle) const {
        idle.set_why(why);
        idle.mutable_lacking()->Assign(names.begin(), names.end());
        for (const std::string& calendar : calendars) {
            if (!calendar.empty() && calendar != idle.calendar()) idle.add_calendars(calendar);
        }
    }
};

class ShiftJudge {
public:
    explicit ShiftJudge(const PlanRows& plan)
        : plan_(plan), plant_(plan.scenario()), attendance_(plan.scenario(), plant_), steps_(plan, plant_) {}

    /// Fills in why no work is planned in the time that the calendar has gained. False if some is.
    bool is_idle(const checking::Spans& gained, v1::IdleShift& idle) {
        bool could_work = false;
        Lack people;
        Lack machines;
        for (const v1::Operation& row : plan_.schedule().operations()) {
            const v1::Step* step = to_time(row.end()) > gained.front().start ? steps_.step_of(row) : nullptr;
            const v1::Option* option = step == nullptr ? nullptr : find_option(*step, row.machine(), row.option());
            if (step == nullptr || !follows(idle.calendar(), row, *step, option)) continue;
            const checking::Spans open = open_time_of(row, gained, machines);
            const auto is_used_for = [&](v1::Use::Phase phase, const auto& start, const auto& end) {
                const checking::Spans served = served_part_of(open, *step, option, phase, people);
                could_work = could_work || (phase == v1::Use::RUN && !served.empty());
                return to_time(start) < to_time(end) &&
                       !checking::common_to(served, {{to_time(start), to_time(end)}}).empty();
            };
            if (is_used_for(v1::Use::RUN, row.start(), row.end())) return false;
            if (to_time(row.setup_start()) < to_time(row.setup_end()) &&
                is_used_for(v1::Use::SETUP, row.setup_start(), row.setup_end()))
                return false;
        }
        idle.set_why(v1::IdleShift::NO_WORK);
        if (!could_work && !people.names.empty()) {
            people.write(v1::IdleShift::NOBODY_AT_WORK, idle);
        } else if (!could_work && !machines.names.empty()) {
            machines.write(v1::IdleShift::NO_MACHINE_OPEN, idle);
        }
        return true;
    }

private:
    /// Whether the operation's machine, or someone who could serve it, has this calendar.
    bool follows(const std::string& calendar, const v1::Operation& row, const v1::Step& step,
                 const v1::Option* option) {
        const checking::MachineEntry* machine = plant_.machine(row.machine());
        bool does = (machine != nullptr && machine->machine->calendar() == calendar) ||
                    (option != nullptr && option->calendar() == calendar);
        for_each_use(step, option, [&](std::uint32_t /*number*/, const v1::Use& use) {
            for (const checking::ResourceEntry* entry : attendance_.able_to_serve(use))
                does = does || entry->resource->calendar() == calendar;
        });
        return does;
    }

    checking::Spans open_time_of(const v1::Operation& row, const checking::Spans& within, Lack& lack) {
        const checking::MachineEntry* machine = plant_.machine(row.machine());
        checking::Spans open =
            checking::common_to(within, plant_.working_time(machine, v1::Step::default_instance(), v1::Use::RUN,
                                                            {within.front().start, within.back().end}));
        if (open.empty() && machine != nullptr) {
            lack.names.insert(row.machine());
            lack.calendars.insert(machine->machine->calendar());
        }
        return open;
    }

    checking::Spans served_part_of(checking::Spans open, const v1::Step& step, const v1::Option* option,
                                   v1::Use::Phase phase, Lack& lack) const {
        const checking::Spans whole = open;
        for_each_use(step, option, [&](std::uint32_t /*number*/, const v1::Use& use) {
            if (whole.empty() || !checking::is_held_in(use, phase)) return;
            checking::Spans attended = whole;
            Chain ignored;
            attendance_.set_aside_unattended(use, attended, ignored);
            if (checking::is_for_whole_phase(use) || attended.empty()) open = checking::common_to(open, attended);
            if (!attended.empty()) return;
            lack.names.insert(use.skill().empty() ? use.resource() : use.skill());
            for (const checking::ResourceEntry* entry : attendance_.able_to_serve(use))
                lack.calendars.insert(entry->resource->calendar());
        });
        return open;
    }

    const PlanRows& plan_;
    checking::PlantIndex plant_;
    Attendance attendance_;
    StepFinder steps_;
};

std::string reason_of(const v1::IdleShift& idle, const Zone& zone) {
    const std::string lacking = fmt::format("{}", fmt::join(idle.lacking(), ", "));
    std::string why = "no work is planned in it";
    if (idle.why() == v1::IdleShift::CLOSED) why = "the calendar is closed then";
    if (idle.why() == v1::IdleShift::ALREADY_OPEN) why = "the calendar is open then anyway, or the time has passed";
    if (idle.why() == v1::IdleShift::NOBODY_AT_WORK)
        why = fmt::format("the work needs {}, off shift or away then", lacking);
    if (idle.why() == v1::IdleShift::NO_MACHINE_OPEN)
        why = fmt::format("the work needs {}, closed or stopped then", lacking);
    return fmt::format(R"(calendar "{}": the extra shift from {} does nothing: {})", idle.calendar(),
                       zone.format(to_time(idle.period().start())), why);
}

}  // namespace

std::vector<v1::IdleShift> idle_shifts(const v1::Scenario& before, const PlanRows& plan) {
    const v1::Plant& plant = plan.scenario().plant();
    std::vector<v1::IdleShift> found;
    std::optional<ShiftJudge> judge;
    for (const v1::Calendar& calendar : plant.calendars()) {
        const auto was = std::ranges::find(before.plant().calendars(), calendar.id(), &v1::Calendar::id);
        if (was == before.plant().calendars().end()) continue;
        for (const v1::Period& extra : calendar.extra()) {
            const auto is_same = [&](const v1::Period& known) {
                return to_time(known.start()) == to_time(extra.start()) && to_time(known.end()) == to_time(extra.end());
            };
            if (std::ranges::any_of(was->extra(), is_same)) continue;
            const checking::Span span{std::max(to_time(before.now()), to_time(extra.start())), to_time(extra.end())};
            const checking::Spans open = open_part_of(plant, calendar, span);
            const checking::Spans gained = outside_of(open, open_part_of(before.plant(), *was, span));
            v1::IdleShift idle;
            idle.set_calendar(calendar.id());
            *idle.mutable_period() = extra;
            idle.set_why(open.empty() && span.start < span.end ? v1::IdleShift::CLOSED : v1::IdleShift::ALREADY_OPEN);
            if (!gained.empty() && !(judge ? *judge : judge.emplace(plan)).is_idle(gained, idle)) continue;
            idle.set_reason(reason_of(idle, zone_of(plant)));
            found.push_back(std::move(idle));
        }
    }
    return found;
}

}  // namespace takt
