#include <algorithm>

#include "core/check/row_time.h"
#include "core/check/rules.h"

namespace takt::checking {
namespace {

/// Whether the machine's time ends at this instant, or that of anybody who works on the row.
bool closes_at(Audit& audit, const Row& row, Time time) {
    const Span around{time - 1, time + 1};
    const auto ends_there = [&](const Spans& open) { return !open.empty() && open.back().end == time; };
    const auto leaves = [&](const std::string& id) {
        Spans shift;
        if (const ResourceEntry* resource = audit.plant.resource(id)) append_on_shift(*resource, around, shift);
        return ends_there(shift);
    };
    for (int number = 1; number <= row.use_count(); ++number) {
        if (leaves(row.use(number).resource())) return true;
    }
    return std::ranges::any_of(row.listed->assignments(), leaves, &v1::Assignment::resource) ||
           ends_there(
               audit.plant.working_time(row.machine, v1::Step::default_instance(), *row.option, v1::Use::RUN, around));
}

/// The floor may have given running work to anybody.
bool was_reported_with(const Row& row, const std::string& resource) {
    return row.running && std::ranges::any_of(row.order->progress(), [&](const v1::Progress& fact) {
               return fact.step() == row.step->id() && std::ranges::count(fact.resources(), resource) > 0;
           });
}

void check_skills(Audit& audit, const Row& row) {
    for (const v1::Assignment& turn : row.listed->assignments()) {
        if (std::max(turn.use(), 1U) > static_cast<std::uint32_t>(row.use_count()) ||
            row.use(use_number_of(turn)).skill().empty()) {
            audit.flag(13, row, "assigns {} to use {}, which asks for no skill", turn.resource(), turn.use());
            continue;
        }
        const std::string& skill = row.use(use_number_of(turn)).skill();
        const ResourceEntry* server = audit.plant.resource(turn.resource());
        if (server == nullptr) {
            audit.flag(13, row, "assigns {}, and there is no such resource", turn.resource());
        } else if (std::ranges::count(server->resource->skills(), skill) == 0 &&
                   !was_reported_with(row, turn.resource())) {
            audit.flag(13, row, "{} lacks the skill {}", turn.resource(), skill);
        }
    }
}

void check_handovers(Audit& audit, const Row& row, int number) {
    const v1::Assignment* previous = nullptr;
    for (const v1::Assignment& turn : row.listed->assignments()) {
        if (use_number_of(turn) != number) continue;
        const v1::Assignment* leaving = std::exchange(previous, &turn);
        if (leaving == nullptr) continue;
        const Time left = to_time(leaving->end());
        if (left > to_time(turn.start())) {
            audit.flag(13, row, "{} takes over before {} has left", turn.resource(), leaving->resource());
        } else if (!row.running && left != row.setup_end && !closes_at(audit, row, left)) {
            audit.flag(13, row, "{} leaves it in mid-shift, at {}", leaving->resource(), format_instant(left));
        }
    }
}

}  // namespace

void check_people(Audit& audit) {
    if (!audit.has_people) return;
    for (const Row& row : audit.rows) {
        if (row.auxiliary || row.follower) continue;
        check_skills(audit, row);
        if (row.listed->assignments_size() < 2) continue;
        for (int number = 1; number <= row.use_count(); ++number) check_handovers(audit, row, number);
    }
}

}  // namespace takt::checking
