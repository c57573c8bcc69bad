#pragma once

#include <optional>
#include <vector>

#include "daemon/service/ledger.h"
#include "daemon/service/ports.h"

namespace takt {

/// How long the past is kept. kNever keeps it all.
struct Retention {
    /// The journal, and with it the ids by which duplicates are known.
    Seconds events = kNever;
    /// An order, from the end of its last step.
    Seconds finished = kNever;
    /// The records from which reports are made.
    Seconds history = kNever;
};

inline constexpr Retention kUsualRetention{.events = 30 * kDay, .finished = 7 * kDay, .history = 731 * kDay};

/// Follows the wall clock without trusting it, and forgets what is old.
///
/// Nothing tells a clock that leaps wrongly from one that is put right, so every leap is followed, after a checkpoint.
/// If the clock later returns to a time that the leap skipped, the events since are folded again from that checkpoint.
/// If it returns to a time that was lived through, it is taken to be wrong, and `now` waits for it. Ages count only the
/// time lived through, so no leap makes anything old.
class Timekeeper {
public:
    /// A smaller step is just time passing, or a clock being adjusted.
    static constexpr Seconds kLeap = 10 * kMinute;

    /// `history` is null for a store that has none. Leaps then stay, and no event is pruned.
    Timekeeper(History* history, Ledger& ledger, WallClock clock, Retention keep);

    /// Once the ledger has been restored.
    Result<> start();

    /// The wall clock, short of any leap that `watch` has not seen. Empty when events move `now`.
    [[nodiscard]] std::optional<Time> read() const;

    /// Between batches. Gives how far the state has been set back, which is nearly always 0. If it has been,
    /// `next_version` is reserved for the plan that must follow. Fails if the store does.
    Result<Seconds> watch(std::uint64_t next_version);

    /// Whether this time seems over a year old only because the clock has lately leapt.
    [[nodiscard]] bool may_yet_be_true(Time time) const;

    /// Adds a checkpoint if one is due, and removes some of the events that are old.
    Result<> prune_events();

    /// Orders that ended before the time given are old. Gives none more than once an hour.
    std::optional<Time> take_finished_cutoff();

    /// Records from before this time are old.
    [[nodiscard]] Time history_cutoff() const { return keep_.history == kNever ? kLongAgo : ago(keep_.history); }

private:
    Result<> add_checkpoint(Time resumed_at);
    Result<Seconds> set_back(Time reading, std::uint64_t next_version);
    [[nodiscard]] Time present() const;
    /// The time since which so much has been lived through.
    [[nodiscard]] Time ago(Seconds age) const;

    History* history_;
    Ledger& ledger_;
    WallClock clock_;
    Retention keep_;
    std::vector<Checkpoint> checkpoints_;
    Time last_reading_ = kNever;
    Time looked_for_finished_at_ = kLongAgo;
    /// A restart may have cut pruning short.
    bool has_old_events_ = true;
    /// The reading at which the clock was last found behind, with no leap to take back.
    std::optional<Time> behind_at_;
};

}  // namespace takt
