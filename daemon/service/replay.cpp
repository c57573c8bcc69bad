#include "daemon/service/replay.h"

#include <algorithm>

#include "core/state/fold.h"
#include "daemon/history/recorder.h"

namespace takt {
namespace {

Result<Replayed> replay_from(Past& past, const Checkpoint& start, ReplayEnd end, Time latest) {
    Result<v1::Scenario> state = past.state_at(start);
    if (!state) return pass_on(state);
    // Only a first state that was made on a wrong clock is later than these.
    *state->mutable_now() = to_timestamp(std::min({to_time(state->now()), start.now, latest}));
    Replayed replayed{.state = std::move(*state), .sequence = start.sequence};
    IndexedState indexed(replayed.state);
    Result<> folded;
    const Result<> read = past.read_events_after(start.sequence, [&](const JournalEntry& entry) {
        if (entry.folded_at > end.moment || entry.sequence > end.sequence) return false;
        folded = fold_again(indexed, entry, latest);
        replayed.sequence = entry.sequence;
        return folded.has_value();
    });
    if (!read) return pass_on(read);
    if (!folded) return pass_on(folded);
    return replayed;
}

}  // namespace

Result<> fold_again(IndexedState& state, const JournalEntry& entry, Time latest) {
    advance(state, std::min(entry.folded_at, latest));
    if (const Result<> folded = fold(state, entry.event); !folded) {
        return fail("event {} of the journal cannot be replayed: {}", entry.sequence, folded.error().message);
    }
    return {};
}

Result<> check_not_pruned(const Checkpoint& oldest, ReplayEnd end) {
    if (oldest.now <= end.moment && oldest.sequence <= end.sequence) return {};
    return fail("the journal does not reach back so far; it begins at {}, after event {}", format_instant(oldest.now),
                oldest.sequence);
}

Result<Replayed> replay(Past& past, ReplayEnd end) {
    const Result<std::vector<Checkpoint>> checkpoints = past.checkpoints();
    if (!checkpoints) return pass_on(checkpoints);
    if (checkpoints->empty()) return fail("the state is empty");
    const Checkpoint* start = &checkpoints->front();
    if (const Result<> kept = check_not_pruned(*start, end); !kept) return pass_on(kept);
    // A checkpoint may be later than the last event that it reflects, so that event is folded afresh where it can be.
    for (const Checkpoint& checkpoint : *checkpoints) {
        if (checkpoint.now <= end.moment && checkpoint.sequence < end.sequence) start = &checkpoint;
    }
    Result<Replayed> replayed = replay_from(past, *start, end, kNever);
    if (replayed && end.moment != kNever && replayed->sequence < end.sequence) advance(replayed->state, end.moment);
    return replayed;
}

Result<HistoryRecords> replay_records(Past& past) {
    const Result<std::vector<Checkpoint>> checkpoints = past.checkpoints();
    if (!checkpoints) return pass_on(checkpoints);
    if (checkpoints->empty()) return fail("the state is empty");
    const Checkpoint& oldest = checkpoints->front();
    Result<v1::Scenario> state = past.state_at(oldest);
    if (!state) return pass_on(state);
    *state->mutable_now() = to_timestamp(std::min(to_time(state->now()), oldest.now));
    IndexedState indexed(*state);
    Recorder recorder(indexed);
    recorder.begin();
    HistoryRecords records = recorder.take();
    Result<> folded;
    const Result<> read = past.read_events_after(oldest.sequence, [&](const JournalEntry& entry) {
        recorder.before(entry.event, entry.folded_at);
        folded = fold_again(indexed, entry);
        if (!folded) return false;
        recorder.after(entry.event);
        std::ranges::move(recorder.take(), std::back_inserter(records));
        return true;
    });
    if (!read) return pass_on(read);
    if (!folded) return pass_on(folded);
    return records;
}

Result<Replayed> replay_without_leap(Past& past, const Checkpoint& before, Time now) {
    Result<Replayed> replayed = replay_from(past, before, {}, now);
    if (replayed) advance(replayed->state, now);
    return replayed;
}

}  // namespace takt
