#pragma once

#include <chrono>
#include <cstdint>
#include <deque>

namespace takt {

/// Decides when held order statuses go out: once a round of search on their plan has found nothing more, or after a
/// few seconds.
class StatusHold {
public:
    explicit StatusHold(std::chrono::milliseconds longest) : longest_(longest) {}

    /// `held_version` is that of the latest plan with a setback that is held, or zero.
    void note_held(std::uint64_t held_version, std::chrono::milliseconds now) {
        if (held_version == 0) held_.clear();
        if (held_version > latest_) held_.push_back({latest_ = held_version, now});
    }

    void note_fruitless_round(std::uint64_t searched_version) { searched_ = searched_version; }

    /// The version up to which setbacks are now to go out. Zero if there are none.
    std::uint64_t take_due(std::chrono::milliseconds now) {
        std::uint64_t due = 0;
        for (; !held_.empty() && (held_.front().version <= searched_ || now - held_.front().since >= longest_);
             held_.pop_front()) {
            due = held_.front().version;
        }
        return due;
    }

private:
    struct Held {
        std::uint64_t version = 0;
        std::chrono::milliseconds since{};
    };

    std::chrono::milliseconds longest_;
    std::deque<Held> held_;
    std::uint64_t latest_ = 0;
    std::uint64_t searched_ = 0;
};

}  // namespace takt
