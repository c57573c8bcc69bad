#include "daemon/service/ledger.h"

#include <algorithm>
#include <stdexcept>

#include "core/state/fold.h"
#include "daemon/service/replay.h"
#include "proto/values/text.h"

namespace takt {
namespace {

/// These bound the time of a restart or a rewind, and the memory of the recent events.
constexpr std::size_t kEventsBetweenSnapshots = 2000;
constexpr std::size_t kBytesBetweenSnapshots = 1 << 20;

/// An undo reads them all, while the other events wait.
constexpr std::uint64_t kMostEventsSinceUndone = 100'000;

constexpr Seconds kLongestLeap = 366 * kDay;

}  // namespace

Result<> Ledger::restore(v1::Scenario snapshot, std::uint64_t sequence, const std::vector<JournalEntry>& journal) {
    state_ = std::move(snapshot);
    indexed_.reindex();
    if (Result<> replayed = replay(journal); !replayed) return replayed;
    snapshot_sequence_ = sequence;
    sequence_ = sequence + journal.size();
    events_since_snapshot_ = journal.size();
    committed_now_ = accepted_now_ = to_time(state_.now());
    recorder_.resume();
    rebase();
    return {};
}

v1::Ack Ledger::take(IncomingEvent incoming, const v1::Schedule& published, std::optional<Time> wall_time) {
    v1::Ack ack;
    ack.set_event(incoming.id);
    const Result<std::optional<std::uint64_t>> found = find(incoming.id);
    if (!found) {
        ack.set_status(v1::Ack::RETRY);
        ack.set_error(fmt::format("cannot read the journal: {}", found.error().message));
    } else if (const std::optional<std::uint64_t> earlier = *found) {
        ack.set_status(v1::Ack::DUPLICATE);
        ack.set_sequence(*earlier);
    } else if (const Result<> accepted = incoming.event ? accept(std::move(*incoming.event), published, wall_time)
                                                        : pass_on(incoming.event)) {
        ack.set_status(v1::Ack::ACCEPTED);
        ack.set_sequence(pending_.entries.back().sequence);
    } else {
        ack.set_status(v1::Ack::REJECTED);
        ack.set_error(accepted.error().message);
    }
    return ack;
}

Result<std::optional<std::uint64_t>> Ledger::find(const std::string& id) {
    if (id.empty()) return std::nullopt;
    if (const auto pending = pending_ids_.find(id); pending != pending_ids_.end()) return pending->second;
    return store_.find_event(id);
}

Result<> Ledger::read_from(const std::string& id, const EventReader& reader) {
    const Result<std::optional<std::uint64_t>> found = find(id);
    if (!found) return pass_on(found);
    const std::uint64_t first = found->value_or(0);
    if (first == 0) return {};
    if (first + kMostEventsSinceUndone < sequence_) {
        return fail("over {} events have come since; expected a correcting report instead", kMostEventsSinceUndone);
    }
    const auto read = [&](const JournalEntry& entry) {
        if (entry.sequence >= first) reader(entry.event);
        return true;
    };
    if (first + recent_.size() > sequence_) {
        std::ranges::for_each(recent_, read);
    } else if (History* history = store_.history(); history == nullptr) {
        return fail("it is no longer kept; expected a correcting report instead");
    } else if (Result<> stored = history->read_events_after(first - 1, read); !stored) {
        return stored;
    }
    std::ranges::for_each(pending_.entries, read);
    return {};
}

Result<> Ledger::accept(v1::Event event, const v1::Schedule& published, std::optional<Time> wall_time) {
    if (event.has_plant() && event.plant().id() != state_.plant().id()) {
        return fail("plant.id: {} is another plant; expected {}, which this daemon plans and names its topics after",
                    quote(event.plant().id()), quote(state_.plant().id()));
    }
    const Time own_time = event.has_time() ? to_time(event.time()) : accepted_now_;
    const Time now = std::max(accepted_now_, wall_time.value_or(own_time));
    // A clock that stands at 1970 has never been set, and may take any time.
    if (!wall_time && accepted_now_ != 0 && now - accepted_now_ > kLongestLeap) {
        return fail("time: {} is more than a year after now, {}; the clock follows the events and cannot go back",
                    format_instant(now), format_instant(accepted_now_));
    }

    if (Result<> admitted = Admission::admit(indexed_, event); !admitted) return admitted;
    if (!published_ || !published_->is_of(published)) published_.emplace(published);
    const Journal journal = [this](const std::string& id, const EventReader& reader) { return read_from(id, reader); };
    recorder_.before(event, now);
    if (Result<> folded = fold_at(now, indexed_, event, *published_, journal); !folded) return folded;
    recorder_.after(event);

    accepted_now_ = now;
    const std::uint64_t sequence = sequence_ + pending_.entries.size() + 1;
    if (!event.id().empty()) pending_ids_.emplace(event.id(), sequence);
    pending_.entries.push_back({.sequence = sequence, .folded_at = now, .event = std::move(event)});
    return {};
}

Result<> Ledger::commit(std::uint64_t reserved_version, std::optional<v1::Plant> loaded_plant) {
    Commit batch = std::exchange(pending_, {});
    pending_ids_.clear();
    published_.reset();
    batch.reserved_version = reserved_version;
    batch.loaded_plant = std::move(loaded_plant);
    batch.records = recorder_.take();
    Result<> stored = batch.entries.empty() ? Result<>() : store_.commit(batch);
    if (stored) {
        sequence_ += batch.entries.size();
        events_since_snapshot_ += batch.entries.size();
        for (JournalEntry& entry : batch.entries) {
            bytes_since_snapshot_ += entry.event.ByteSizeLong();
            recent_.push_back(std::move(entry));
        }
        committed_now_ = accepted_now_;
    }
    accepted_now_ = committed_now_;
    if (!stored) rewind();
    return stored;
}

void Ledger::abandon() {
    published_.reset();
    if (!has_pending_events()) return;
    pending_ = {};
    pending_ids_.clear();
    accepted_now_ = committed_now_;
    rewind();
}

void Ledger::pass_time(Time now) {
    if (now <= committed_now_) return;
    advance(indexed_, now);
    committed_now_ = accepted_now_ = now;
}

bool Ledger::is_snapshot_due() const {
    return events_since_snapshot_ >= kEventsBetweenSnapshots || bytes_since_snapshot_ >= kBytesBetweenSnapshots;
}

Result<> Ledger::save_snapshot() {
    if (snapshot_sequence_ == sequence_) return {};
    events_since_snapshot_ = bytes_since_snapshot_ = 0;
    rebase();
    return store_.save_snapshot(state_, sequence_).map([this] { snapshot_sequence_ = sequence_; });
}

Result<> Ledger::replay(const std::vector<JournalEntry>& entries) {
    for (const JournalEntry& entry : entries) {
        if (Result<> folded = fold_again(indexed_, entry); !folded) return folded;
    }
    return {};
}

void Ledger::rewind() {
    state_ = base_;
    indexed_.reindex();
    // These were all folded before, from the same state.
    if (const Result<> replayed = replay(recent_); !replayed) throw std::logic_error(replayed.error().message);
    if (!recent_.empty()) rebase();
    if (indexed_.now() < committed_now_) advance(indexed_, committed_now_);
    recorder_.resume();
}

void Ledger::rebase() {
    base_ = state_;
    recent_.clear();
}

}  // namespace takt
