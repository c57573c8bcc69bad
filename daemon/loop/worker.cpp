#include "daemon/loop/worker.h"

#include <sys/resource.h>
#include <unistd.h>

#include "daemon/service/faults.h"

namespace takt {
namespace {

/// On a core that it shares with the loop, a background thread gets about a tenth.
constexpr int kBackgroundNiceness = 10;

/// Each waiting task may hold a copy of the state.
constexpr std::size_t kMostWaitingTasks = 16;

}  // namespace

void yield_to_events() {
    // On Linux a priority belongs to one thread.
    setpriority(PRIO_PROCESS, gettid(), getpriority(PRIO_PROCESS, gettid()) + kBackgroundNiceness);
}

Worker::Worker(FaultReporter report)
    : report_(std::move(report)), thread_([this](const std::stop_token& stop) { work(stop); }) {}

bool Worker::post(Task task) {
    const std::scoped_lock lock(mutex_);
    if (tasks_.size() >= kMostWaitingTasks) return false;
    tasks_.push_back(std::move(task));
    task_arrived_.notify_one();
    return true;
}

void Worker::work(const std::stop_token& stop) {
    yield_to_events();
    while (true) {
        std::unique_lock lock(mutex_);
        task_arrived_.wait(lock, stop, [this] { return !tasks_.empty(); });
        if (stop.stop_requested()) return;
        const Task task = std::move(tasks_.front());
        tasks_.pop_front();
        lock.unlock();
        const bool has_returned = run_guarded("a request", report_, [&] { task(planner_); });
        report_refused_plans(planner_, report_);
        if (!has_returned) planner_ = Planner();
    }
}

}  // namespace takt
