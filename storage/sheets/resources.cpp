#include <algorithm>

#include "proto/values/text.h"
#include "storage/sheets/readers.h"

namespace takt::sheets {
namespace {

// Without an id, a downtime goes by whose it is and when it starts.
const v1::Downtime* known_downtime(const v1::Scenario& base, const v1::Downtime& named) {
    const auto found = std::ranges::find_if(base.downtimes(), [&](const v1::Downtime& known) {
        if (!named.id().empty()) return known.id() == named.id();
        return !known.breakdown() && known.machine() == named.machine() && known.resource() == named.resource() &&
               to_time(known.start()) == to_time(named.start());
    });
    return found == base.downtimes().end() ? nullptr : &*found;
}

}  // namespace

void read_machines(const Reading& reading) {
    v1::Plant& plant = reading.import.plant;
    KnownIds calendars = ids_of(plant.calendars(), "calendar");
    KnownIds changeovers = ids_of(plant.changeovers(), "changeover");
    Catalogue machines(*plant.mutable_machines(), "machines", reading.import);
    FirstRows ids;
    for (const Record& record : reading.records()) {
        const std::string id = record["id"].required_text();
        if (id.empty() || !ids.claim(id, record["id"])) continue;
        v1::Machine& machine = machines.open(id, record.place()).first;
        record.fill(machine, &changeovers);
        machine.set_calendar(calendars.resolve(record["calendar"], machine.calendar()));
        machine.set_changeover(changeovers.resolve(record["changeover"], machine.changeover()));
        for (std::string& more : *machine.mutable_changeovers())
            more = changeovers.resolve(record["changeovers"], more);
    }
}

void read_people(const Reading& reading) {
    v1::Plant& plant = reading.import.plant;
    KnownIds calendars = ids_of(plant.calendars(), "calendar");
    Catalogue resources(*plant.mutable_resources(), "resources", reading.import);
    SharedFields shared;
    for (const Record& record : reading.records()) {
        const std::string id = record["id"].required_text();
        if (id.empty()) continue;
        auto [resource, is_first] = resources.open(id, record.place());
        // A person may have a row for each skill.
        const auto earlier = resource.skills();
        for (const Column& column : record.table().columns) {
            if (column.field->key != "skills") {
                shared.fill(record, resource, column, nullptr);
                continue;
            }
            record.fill(resource, column, nullptr);
            if (is_first) continue;
            const auto more = std::exchange(*resource.mutable_skills(), earlier);
            for (const std::string& skill : more) {
                if (std::ranges::count(earlier, skill) == 0) resource.add_skills(skill);
            }
        }
        resource.set_calendar(calendars.resolve(record["calendar"], resource.calendar()));
    }
}

void read_absences(const Reading& reading) {
    KnownIds machines = ids_of(reading.import.plant.machines(), "machine");
    KnownIds resources = ids_of(reading.import.plant.resources(), "resource");
    for (const Record& record : reading.records()) {
        if (record["start"].required_text().empty() || record["end"].required_text().empty()) continue;
        const auto fill = [&](v1::Downtime downtime) {
            const std::string id = downtime.id();
            record.fill(downtime);
            if (downtime.id().empty()) downtime.set_id(id);
            downtime.set_machine(machines.resolve(record["machine"], downtime.machine()));
            downtime.set_resource(resources.resolve(record["resource"], downtime.resource()));
            return downtime;
        };
        v1::Downtime downtime = fill({});
        if (const v1::Downtime* known = known_downtime(reading.base, downtime)) {
            downtime = fill(*known);
            if (downtime.SerializeAsString() == known->SerializeAsString()) continue;
            reading.import.downtimes.push_back({*known, record.place()});
            reading.import.downtimes.back().value.set_cancelled(true);
        } else if (downtime.has_end() && to_time(downtime.end()) <= to_time(reading.base.now())) {
            record["end"].warn("past", "this is over, so it is left out, and others like it too");
            continue;
        }
        reading.import.downtimes.push_back({std::move(downtime), record.place()});
    }
}

}  // namespace takt::sheets
