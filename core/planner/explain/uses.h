#pragma once

#include <algorithm>

#include "core/check/open_time.h"
#include "core/model/defaults.h"
#include "takt/v1/schedule.pb.h"

namespace takt {

/// Calls `visit(number, use)` for the step's uses and then the option's, which may be null.
template <typename Visit>
void for_each_use(const v1::Step& step, const v1::Option* option, Visit visit) {
    std::uint32_t number = 0;
    for (const v1::Use& use : step.uses()) visit(++number, use);
    if (option == nullptr) return;
    for (const v1::Use& use : option->uses()) visit(++number, use);
}

/// From the first to the last instant at which a row holds a use. Takes no account of pauses within a use that has an
/// offset or a duration.
inline checking::Span span_of_use(const v1::Use& use, const v1::Step& step, const v1::Operation& row) {
    const v1::Use::Phase phase = phase_of(use);
    const Time leave = to_time(row.leave());
    if (phase == v1::Use::TRANSFER) return {leave - to_seconds(step.transfer()), leave};
    const bool from_setup = phase != v1::Use::RUN && to_time(row.setup_start()) < to_time(row.setup_end());
    const Time end = to_time(phase == v1::Use::SETUP ? row.setup_end() : row.end());
    const Time start = std::min(end, to_time(from_setup ? row.setup_start() : row.start()) + to_seconds(use.offset()));
    return {start, use.has_duration() ? std::min(end, start + to_seconds(use.duration())) : end};
}

/// A resource with skills is a person or a crew.
inline bool is_person(const v1::Resource& resource) { return !resource.skills().empty(); }

}  // namespace takt
