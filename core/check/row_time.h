#pragma once

#include "core/check/audit.h"

/// Rules 4 and 13: the time in which a row's setup or work advances.
namespace takt::checking {

/// Who counts as serving a use by skill.
enum class Servers : std::uint8_t {
    /// Those whom the row assigns. Running work names nobody before now, so until then anybody on shift does.
    kAssigned,
    /// Anybody on shift, and uses for a stretch are left out: no plan can be quicker.
    kAnybody,
};

inline int use_number_of(const v1::Assignment& turn) { return static_cast<int>(std::max(turn.use(), 1U)); }

/// The part of a turn within `span` in which its resource is on shift.
Spans time_served(const Audit& audit, const v1::Assignment& turn, Span span);

/// What the uses by skill, and those for a stretch, leave of `open`.
const Spans& narrow_to_served(Audit& audit, const Row& row, v1::Use::Phase phase, const Spans& open, Servers servers);

/// `span` begins where the phase does, unless `servers` is kAnybody. The result lasts until the next call.
inline const Spans& working_time_of(Audit& audit, const Row& row, v1::Use::Phase phase, Span span,
                                    Servers servers = Servers::kAssigned) {
    if (row.follower) return audit.plant.working_time(row.machine, v1::Step::default_instance(), phase, span);
    const Spans& open = audit.plant.working_time(row.machine, *row.step, *row.option, phase, span);
    return row.has_changing_uses && !open.empty() ? narrow_to_served(audit, row, phase, open, servers) : open;
}

}  // namespace takt::checking
