#pragma once

#include <chrono>
#include <deque>
#include <memory>
#include <mutex>
#include <optional>
#include <random>
#include <string>

#include "daemon/service/trial.h"

namespace takt {

/// The latest trials, by ids that no other start of the daemon gives. Any thread may use it.
class TrialShelf {
public:
    static constexpr std::chrono::minutes kKeptFor{30};

    struct Entry {
        std::string id;
        std::shared_ptr<const Trial> trial;
        /// Set once it is applied: the id that takes it back, or the empty text if none does.
        std::optional<std::string> undo;
        std::chrono::steady_clock::time_point kept_at;
        std::size_t bytes = 0;
    };

    std::string keep(Trial trial);
    /// Nothing for an id that is unknown, or no longer kept.
    [[nodiscard]] std::optional<Entry> find(const std::string& id) const;
    void note_applied(const std::string& id, std::string undo);

private:
    mutable std::mutex mutex_;
    /// The oldest first.
    std::deque<Entry> entries_;
    std::size_t bytes_ = 0;
    std::random_device random_;
};

}  // namespace takt
