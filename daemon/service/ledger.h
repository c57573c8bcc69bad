#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "core/state/indexed_state.h"
#include "core/state/published_rows.h"
#include "core/state/undo.h"
#include "daemon/history/recorder.h"
#include "daemon/service/admission.h"
#include "proto/json/events.h"
#include "storage/database/store.h"

namespace takt {

/// The state, kept in step with the journal. Events are folded at once and stored in batches. What cannot be stored is
/// undone by replaying the recent events onto an earlier copy, so the common case copies nothing.
class Ledger {
public:
    explicit Ledger(Store& store) : store_(store) {}

    /// Starts from a snapshot that reflects `sequence`, and replays the journal after it.
    Result<> restore(v1::Scenario snapshot, std::uint64_t sequence, const std::vector<JournalEntry>& journal);

    /// Between `take` and `commit` this includes what is not yet stored.
    [[nodiscard]] const v1::Scenario& state() const { return state_; }

    /// All that has changed in `state()` since the last call. It is whole at the first call, and after a restore, a
    /// failed commit or a `plant` event.
    Change take_change() { return indexed_.take_change(); }

    /// The last event stored.
    [[nodiscard]] std::uint64_t sequence() const { return sequence_; }

    [[nodiscard]] bool has_pending_events() const { return !pending_.entries.empty(); }

    [[nodiscard]] const std::vector<JournalEntry>& pending_events() const { return pending_.entries; }

    /// Folds an event into the batch under way, at `wall_time` or else at its own time. From the batch's first
    /// accepted event on, the answers hold only if `commit` succeeds. `published` must not change within a batch.
    v1::Ack take(IncomingEvent incoming, const v1::Schedule& published, std::optional<Time> wall_time);

    /// Stores the batch. On failure, or if it accepted nothing, the state is as it was before the batch.
    Result<> commit(std::uint64_t reserved_version, std::optional<v1::Plant> loaded_plant = std::nullopt);

    /// Drops the batch under way.
    void abandon();

    /// Moves `now` forward, between batches.
    void pass_time(Time now);

    [[nodiscard]] bool is_snapshot_due() const;

    /// Does nothing if the stored snapshot reflects every event.
    Result<> save_snapshot();

private:
    Result<> accept(v1::Event event, const v1::Schedule& published, std::optional<Time> wall_time);
    Result<std::optional<std::uint64_t>> find(const std::string& id);
    /// As a Journal does.
    Result<> read_from(const std::string& id, const EventReader& reader);
    Result<> replay(const std::vector<JournalEntry>& entries);
    /// Rebuilds the state from the stored events, at `committed_now_`.
    void rewind();
    void rebase();

    Store& store_;
    v1::Scenario state_;
    IndexedState indexed_{state_};
    Recorder recorder_{indexed_};
    std::uint64_t sequence_ = 0;

    /// `base_` with `recent_` folded in is the stored state.
    v1::Scenario base_;
    std::vector<JournalEntry> recent_;

    Commit pending_;
    std::unordered_map<std::string, std::uint64_t> pending_ids_;
    std::optional<PublishedRows> published_;

    /// The time before the batch, and after its last accepted event.
    Time committed_now_ = 0;
    Time accepted_now_ = 0;

    std::uint64_t snapshot_sequence_ = 0;
    /// Since the last attempt, so that a failing disk is not tried after every batch.
    std::size_t events_since_snapshot_ = 0;
    std::size_t bytes_since_snapshot_ = 0;
};

}  // namespace takt
