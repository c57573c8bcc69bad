#pragma once

#include <string>
#include <vector>

#include "storage/database/store.h"
#include "takt/v1/cause.pb.h"

namespace takt {

/// Something that leads to a new plan.
struct ReplanCause {
    /// The event's id, where there is one.
    std::string event;
    v1::Cause cause;
};
using ReplanCauses = std::vector<ReplanCause>;

/// A repair hears of no more, however many events have waited for it.
inline constexpr std::size_t kMostReplanCauses = 100'000;

ReplanCauses causes_of(v1::Cause::Kind kind);

/// `state` has the events folded in.
ReplanCauses causes_of(const std::vector<JournalEntry>& events, const v1::Scenario& state);

/// The passing of time, in which the breakdowns of the machines in `grown` outlasted their estimates.
ReplanCauses causes_of_time(const std::vector<std::string>& grown, const v1::Scenario& state);

/// Each once. Whoever has just pressed a button is looking at that machine's list.
std::vector<std::string> machines_named_by(const ReplanCauses& causes);

/// The ordinary course of work, which shifts times all day long.
bool is_routine(const v1::Cause& cause);

}  // namespace takt
