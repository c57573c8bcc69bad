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

/// `span` begins where the phase does, unless `servers` is kAnybody. The result lasts until the next call.
const Spans& working_time_of(Audit& audit, const Row& row, v1::Use::Phase phase, Span span,
                             Servers servers = Servers::kAssigned);

}  // namespace takt::checking
