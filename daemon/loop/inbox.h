#pragma once

#include <cstddef>
#include <deque>
#include <functional>
#include <mutex>
#include <vector>

#include "daemon/service/submission.h"

namespace takt {

/// The bounded queue between the network's threads and the loop. Nobody waits on it.
class Inbox {
public:
    /// Room for about 100,000 small events, which is a broker's whole backlog.
    static constexpr std::size_t kCapacity = std::size_t{40} << 20;
    /// What a waiting submission takes besides its payload.
    static constexpr std::size_t kOverhead = 256;

    /// `wake` asks for one later call of `take_batch`, and may be called from any thread.
    explicit Inbox(std::function<void()> wake) : wake_(std::move(wake)) {}

    /// False if there is no room: the submission is dropped unanswered.
    bool push(Submission submission);

    /// The oldest submissions, few enough that their answers and the plan are not held up for long.
    std::vector<Submission> take_batch();

    std::size_t size();

private:
    std::function<void()> wake_;
    std::mutex mutex_;
    std::deque<Submission> queue_;
    std::size_t bytes_ = 0;
    std::size_t dropped_ = 0;
};

}  // namespace takt
