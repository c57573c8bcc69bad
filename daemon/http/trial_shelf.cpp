#include "daemon/http/trial_shelf.h"

#include <fmt/core.h>

#include <algorithm>

namespace takt {

std::string TrialShelf::keep(Trial trial) {
    constexpr std::size_t kMostTrials = 256;
    constexpr std::size_t kMostBytes = std::size_t{64} << 20;
    std::size_t bytes = trial.plan.size();
    for (const v1::Event& event : trial.events) bytes += event.SpaceUsedLong();
    const auto now = std::chrono::steady_clock::now();
    const std::scoped_lock lock(mutex_);
    bytes_ += bytes;
    // A quote keeps two at once.
    while (entries_.size() > 1 &&
           (entries_.size() >= kMostTrials || bytes_ > kMostBytes || now - entries_.front().kept_at > kKeptFor)) {
        bytes_ -= entries_.front().bytes;
        entries_.pop_front();
    }
    std::string id = fmt::format("{:08x}{:08x}", random_(), random_());
    entries_.push_back({id, std::make_shared<const Trial>(std::move(trial)), std::nullopt, now, bytes});
    return id;
}

std::optional<TrialShelf::Entry> TrialShelf::find(const std::string& id) const {
    const std::scoped_lock lock(mutex_);
    const auto entry = std::ranges::find(entries_, id, &Entry::id);
    if (entry == entries_.end() || std::chrono::steady_clock::now() - entry->kept_at > kKeptFor) return std::nullopt;
    return *entry;
}

void TrialShelf::note_applied(const std::string& id, std::string undo) {
    const std::scoped_lock lock(mutex_);
    if (const auto entry = std::ranges::find(entries_, id, &Entry::id); entry != entries_.end())
        entry->undo = std::move(undo);
}

}  // namespace takt
