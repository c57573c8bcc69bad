#pragma once

#include <cstdint>
#include <limits>

#include "core/state/indexed_state.h"
#include "storage/database/history.h"
#include "storage/database/records.h"

namespace takt {

/// Folds an event of the journal again, at the time at which it was first folded, or at `latest` if that is earlier.
Result<> fold_again(IndexedState& state, const JournalEntry& entry, Time latest = kNever);

/// A replay stops at whichever comes first.
struct ReplayEnd {
    Time moment = kNever;
    std::uint64_t sequence = std::numeric_limits<std::uint64_t>::max();
};

struct Replayed {
    v1::Scenario state;
    /// The last event that it reflects.
    std::uint64_t sequence = 0;
};

/// The error names the earliest moment that is left.
Result<> check_not_pruned(const Checkpoint& oldest, ReplayEnd end);

/// The state as it was then. Fails for a moment that has been pruned.
Result<Replayed> replay(Past& past, ReplayEnd end = {});

/// The history's records of all that the journal and its oldest checkpoint still hold.
Result<HistoryRecords> replay_records(Past& past);

/// The state as it would be had the clock gone from `before` to `now`, and no further.
Result<Replayed> replay_without_leap(Past& past, const Checkpoint& before, Time now);

}  // namespace takt
