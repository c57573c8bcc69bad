#include "daemon/service/timekeeper.h"

#include <algorithm>
#include <cstdlib>
#include <ranges>

#include "daemon/service/log.h"
#include "daemon/service/replay.h"

namespace takt {
namespace {

/// 2026-12-01, before Takt's first release. A clock that shows less has never been set.
constexpr Time kEarliestTrueClock = 1'796'083'200;

/// A clock that has been lived by for this long is believed over one that contradicts it.
constexpr Seconds kLongestMistake = 30 * kDay;

/// Events go a checkpoint at a time, so they stay up to a tenth longer than asked.
constexpr Seconds kCheckpointsPerWindow = 10;
constexpr Seconds kLongestBetweenCheckpoints = 7 * kDay;

bool has_skipped(const Checkpoint& checkpoint, Time time) {
    // The very first reading may have been the wrong one.
    const Time from = checkpoint.number == 1 ? kEarliestTrueClock : checkpoint.now - Timekeeper::kLeap;
    const bool is_leap = checkpoint.number == 1 || checkpoint.resumed_at > checkpoint.now;
    return is_leap && from <= time && time < checkpoint.resumed_at - Timekeeper::kLeap;
}

}  // namespace

Timekeeper::Timekeeper(History* history, Ledger& ledger, WallClock clock, Retention keep)
    : history_(history), ledger_(ledger), clock_(std::move(clock)), keep_(keep) {}

Result<> Timekeeper::start() {
    last_reading_ = to_time(ledger_.state().now());
    if (history_ == nullptr) return {};
    Result<std::vector<Checkpoint>> stored = history_->checkpoints();
    if (!stored) return pass_on(stored);
    checkpoints_ = std::move(*stored);
    last_reading_ = std::max(last_reading_, checkpoints_.back().resumed_at);
    return {};
}

std::optional<Time> Timekeeper::read() const {
    if (!clock_) return std::nullopt;
    const Time reading = clock_();
    return history_ != nullptr && reading > last_reading_ + kLeap ? last_reading_ : reading;
}

Result<Seconds> Timekeeper::watch(std::uint64_t next_version) {
    if (!clock_ || history_ == nullptr) return 0;
    const Time reading = clock_();
    if (reading < last_reading_ - kLeap) return set_back(reading, next_version);
    behind_at_.reset();
    if (reading > last_reading_ + kLeap) {
        if (const Result<> added = add_checkpoint(reading); !added) return pass_on(added);
        log(LogLevel::kInfo, "the clock has gone from {} to {}", format_instant(last_reading_),
            format_instant(reading));
    }
    last_reading_ = std::max(last_reading_, reading);
    return 0;
}

Result<Seconds> Timekeeper::set_back(Time reading, std::uint64_t next_version) {
    // Nothing new can be learnt from a clock that merely runs on.
    if (behind_at_ && std::abs(reading - *behind_at_) <= kLeap) {
        behind_at_ = reading;
        return 0;
    }
    const auto leap =
        std::ranges::find_if(checkpoints_, [&](const Checkpoint& at) { return has_skipped(at, reading); });
    Result<Replayed> redone = fail("that time has been lived through");
    if (leap != checkpoints_.end() && leap->resumed_at >= ago(kLongestMistake)) {
        redone = replay_without_leap(*history_, *leap, leap->number == 1 ? reading : std::max(reading, leap->now));
    }
    if (!redone) {
        behind_at_ = reading;
        log(LogLevel::kWarning, "the clock has gone back from {} to {}; now waits for it, since {}",
            format_instant(last_reading_), format_instant(reading), redone.error().message);
        return 0;
    }
    const Result<> stored = history_->set_back(*leap, redone->state, redone->sequence, next_version);
    if (!stored) return pass_on(stored);
    log(LogLevel::kWarning,
        "the clock has gone back from {} to {}; its leap is undone, and the {} events since are kept",
        format_instant(last_reading_), format_instant(reading), redone->sequence - leap->sequence);
    const Time now = to_time(redone->state.now());
    const Seconds distance = last_reading_ - now;
    leap->now = std::min(leap->now, now);
    leap->resumed_at = last_reading_ = now;
    checkpoints_.erase(leap + 1, checkpoints_.end());
    behind_at_.reset();
    looked_for_finished_at_ = kLongAgo;
    return ledger_.restore(std::move(redone->state), redone->sequence, {}).map([&] { return distance; });
}

bool Timekeeper::may_yet_be_true(Time time) const {
    constexpr Seconds kYear = 365 * kDay;
    return time >= kEarliestTrueClock && time < present() - kYear &&
           std::ranges::any_of(checkpoints_, [&](const Checkpoint& leap) {
               return time >= leap.now - kYear && leap.resumed_at > leap.now && leap.resumed_at >= ago(kLongestMistake);
           });
}

Result<> Timekeeper::add_checkpoint(Time resumed_at) {
    const Checkpoint added{.number = checkpoints_.back().number + 1,
                           .sequence = ledger_.sequence(),
                           .now = present(),
                           .resumed_at = resumed_at};
    // The events that a checkpoint reflects will be pruned, so a restart must not need them.
    Result<> stored = ledger_.save_snapshot();
    if (stored) stored = history_->add_checkpoint(added, ledger_.state());
    if (stored) checkpoints_.push_back(added);
    return stored;
}

Result<> Timekeeper::prune_events() {
    if (history_ == nullptr) return {};
    const Seconds interval = std::min(keep_.events / kCheckpointsPerWindow, kLongestBetweenCheckpoints);
    const Checkpoint& latest = checkpoints_.back();
    if (ledger_.sequence() > latest.sequence && present() - latest.resumed_at >= interval) {
        if (Result<> added = add_checkpoint(present()); !added) return added;
    }
    if (keep_.events == kNever) return {};
    const Time cutoff = ago(keep_.events);
    // If the leap was a mistake, the true time stays within it for as long as the leap is.
    const auto may_be_undone = [&](const Checkpoint& leap) {
        return leap.resumed_at > ago(std::min(leap.resumed_at - leap.now, kLongestMistake));
    };
    while (checkpoints_.size() > 1 && checkpoints_[1].now < cutoff && !may_be_undone(checkpoints_.front())) {
        checkpoints_.erase(checkpoints_.begin());
        has_old_events_ = true;
    }
    if (!has_old_events_) return {};
    return history_->prune(checkpoints_.front()).map([&](bool has_more) { has_old_events_ = has_more; });
}

std::optional<Time> Timekeeper::take_finished_cutoff() {
    if (keep_.finished == kNever || present() - looked_for_finished_at_ < kHour) return std::nullopt;
    looked_for_finished_at_ = present();
    return ago(keep_.finished);
}

Time Timekeeper::present() const {
    const Time wall = history_ == nullptr ? read().value_or(kLongAgo) : last_reading_;
    return std::max(wall, to_time(ledger_.state().now()));
}

Time Timekeeper::ago(Seconds age) const {
    Time since = present() - age;
    for (const Checkpoint& checkpoint : std::views::reverse(checkpoints_)) {
        if (since < checkpoint.resumed_at) since -= checkpoint.resumed_at - checkpoint.now;
    }
    return since;
}

}  // namespace takt
