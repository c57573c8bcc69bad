#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>

#include "core/planner/planner.h"
#include "daemon/service/ports.h"

namespace takt {

/// Lowers the calling thread's priority, and that of the threads it starts, so that events go first.
void yield_to_events();

/// A thread for work too slow for the event loop. It runs tasks in the order posted, at low priority.
/// Destroying it waits for the task under way, and drops the others.
class Worker {
public:
    /// Gets the worker's own planner.
    using Task = std::function<void(Planner&)>;

    /// `report` hears of a task that throws, and of the plans that the checker refuses.
    explicit Worker(FaultReporter report);

    /// From any thread. False, and the task is dropped, if too many are waiting.
    [[nodiscard]] bool post(Task task);

    /// Tells a long task that the worker is being destroyed.
    [[nodiscard]] std::stop_token stop_token() const { return thread_.get_stop_token(); }

private:
    void work(const std::stop_token& stop);

    FaultReporter report_;
    Planner planner_;
    std::mutex mutex_;
    std::condition_variable_any task_arrived_;
    std::deque<Task> tasks_;
    std::jthread thread_;
};

}  // namespace takt
