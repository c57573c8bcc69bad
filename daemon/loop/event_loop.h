#pragma once

#include <chrono>
#include <functional>
#include <memory>

namespace takt {

/// The thread that owns the service: an Asio loop that runs tasks one at a time, in the order posted.
class EventLoop {
public:
    /// From here on, SIGTERM and SIGINT end `run` and not the process, and SIGHUP waits for `on_hangup`.
    EventLoop();
    ~EventLoop();
    EventLoop(const EventLoop&) = delete;
    EventLoop& operator=(const EventLoop&) = delete;
    EventLoop(EventLoop&&) = delete;
    EventLoop& operator=(EventLoop&&) = delete;

    /// From any thread. A task that is still waiting when `run` ends never runs.
    void post(std::function<void()> task);

    /// Runs the task once, after the pause.
    void post_after(std::chrono::microseconds pause, std::function<void()> task);

    /// Runs the task each time that `pause` has passed since it last ended.
    void repeat(std::chrono::microseconds pause, std::function<void()> task);

    /// Runs the task after each SIGHUP.
    void on_hangup(std::function<void()> task);

    /// Returns after `stop` or a signal.
    void run();
    void stop();

private:
    struct Parts;
    std::unique_ptr<Parts> parts_;
};

}  // namespace takt
