#include "daemon/loop/planning_thread.h"

#include <pthread.h>

#include <utility>

namespace takt {

PlanningThread::PlanningThread(EventLoop& loop, void (*prepare)())
    : loop_(loop), thread_([this, prepare](const std::stop_token& stop) {
          prepare();
          serve(stop);
      }) {
    pthread_setname_np(thread_.native_handle(), "planning");
}

void PlanningThread::run(std::function<void()> work, std::function<void()> finish) {
    finish_ = std::move(finish);
    {
        const std::scoped_lock lock(mutex_);
        work_ = std::move(work);
    }
    changed_.notify_all();
}

bool PlanningThread::drain(std::chrono::milliseconds timeout) {
    const auto deadline = std::chrono::steady_clock::now() + timeout;
    while (finish_) {
        std::unique_lock lock(mutex_);
        if (!changed_.wait_until(lock, deadline, [this] { return is_done_; })) return false;
        lock.unlock();
        finish_if_done();
    }
    return true;
}

void PlanningThread::serve(const std::stop_token& stop) {
    std::unique_lock lock(mutex_);
    while (changed_.wait(lock, stop, [this] { return work_ != nullptr; })) {
        const std::function<void()> work = std::exchange(work_, nullptr);
        lock.unlock();
        work();
        lock.lock();
        is_done_ = true;
        changed_.notify_all();
        loop_.post([this] { finish_if_done(); });
    }
}

void PlanningThread::finish_if_done() {
    {
        const std::scoped_lock lock(mutex_);
        if (!std::exchange(is_done_, false)) return;
    }
    std::exchange(finish_, nullptr)();
}

}  // namespace takt
