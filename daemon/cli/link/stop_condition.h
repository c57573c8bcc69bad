#pragma once

#include <chrono>

namespace takt {

/// How often a waiting command checks whether it should stop.
constexpr std::chrono::milliseconds kStopCheckInterval{50};

/// Tells a command when to stop: at SIGINT or SIGTERM, which it catches, or when a time limit has passed.
class StopCondition {
public:
    /// Zero is no limit.
    explicit StopCondition(std::chrono::milliseconds limit);

    [[nodiscard]] bool is_met() const;

private:
    std::chrono::milliseconds limit_;
    std::chrono::steady_clock::time_point began_ = std::chrono::steady_clock::now();
};

}  // namespace takt
