#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "proto/values/result.h"
#include "proto/values/time.h"
#include "takt/v1/event.pb.h"
#include "takt/v1/scenario.pb.h"

namespace takt {

struct JournalEntry {
    std::uint64_t sequence = 0;
    /// The state's `now` when the event was folded, which a replay needs to arrive at the same state.
    Time folded_at = 0;
    /// Completed: it leaves nothing to the plan of the day.
    v1::Event event;
};

/// A state that is kept for as long as the events after it, so that they can be replayed.
struct Checkpoint {
    /// Counted from 1, the first state.
    std::uint64_t number = 0;
    /// The last event that it reflects.
    std::uint64_t sequence = 0;
    Time now = 0;
    /// Later than `now` if the clock then leapt, or the daemon was away.
    Time resumed_at = 0;
};

/// The journal and its checkpoints, for reading.
class Past {
public:
    /// Returns false to hear no more.
    using Reader = std::function<bool(const JournalEntry&)>;

    Past() = default;
    virtual ~Past() = default;
    Past(const Past&) = delete;
    Past& operator=(const Past&) = delete;
    Past(Past&&) = delete;
    Past& operator=(Past&&) = delete;

    /// Oldest first.
    virtual Result<std::vector<Checkpoint>> checkpoints() = 0;
    virtual Result<v1::Scenario> state_at(const Checkpoint& checkpoint) = 0;
    virtual Result<> read_events_after(std::uint64_t sequence, const Reader& reader) = 0;
};

/// What a store can do with its past. Each write happens wholly or not at all.
class History : public Past {
public:
    virtual Result<> add_checkpoint(const Checkpoint& checkpoint, const v1::Scenario& state) = 0;

    /// Takes back a leap of the clock. No event after `before` then counts as folded later than the `now` of `state`,
    /// which reflects `sequence` and becomes the snapshot. The later checkpoints and the plan go, and the next plan's
    /// version is reserved.
    virtual Result<> set_back(const Checkpoint& before, const v1::Scenario& state, std::uint64_t sequence,
                              std::uint64_t reserved_version) = 0;

    /// Removes the checkpoints before `oldest`, and a few of the events that it reflects. True if more are left.
    /// The snapshot must reflect them all.
    virtual Result<bool> prune(const Checkpoint& oldest) = 0;
};

}  // namespace takt
