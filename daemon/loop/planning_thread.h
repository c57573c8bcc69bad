#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

#include "daemon/loop/event_loop.h"

namespace takt {

/// Runs the service's jobs, one at a time and at full priority, since the lists come from them. All calls come from the
/// loop's thread. Destroying it waits for the job under way.
class PlanningThread {
public:
    /// `prepare` runs first, on the new thread.
    PlanningThread(EventLoop& loop, void (*prepare)());

    /// Runs `work`, which must not throw, on this thread, and then `finish` on the loop.
    void run(std::function<void()> work, std::function<void()> finish);

    /// For when the loop has stopped: finishes the job under way and those that follow from it. False if one is still
    /// running after `timeout`.
    bool drain(std::chrono::milliseconds timeout);

private:
    void serve(const std::stop_token& stop);
    void finish_if_done();

    EventLoop& loop_;
    /// Empty while there is no job.
    std::function<void()> finish_;
    std::mutex mutex_;
    std::condition_variable_any changed_;
    std::function<void()> work_;
    bool is_done_ = false;
    std::jthread thread_;
};

}  // namespace takt
