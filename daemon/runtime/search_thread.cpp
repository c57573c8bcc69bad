#include "daemon/runtime/search_thread.h"

#include <sys/resource.h>
#include <unistd.h>

#include <utility>

#include "daemon/service/log.h"

namespace takt {
namespace {

/// On a core that it shares with the loop, the search gets about a tenth.
constexpr int kSearchNiceness = 10;

}  // namespace

SearchThread::SearchThread(OptimizerSettings settings, Listener listener)
    : settings_(settings),
      listener_(std::move(listener)),
      thread_([this](const std::stop_token& stop) { work(stop); }) {}

void SearchThread::start(SearchJob job) {
    const std::scoped_lock lock(mutex_);
    job_ = std::move(job);
    job_arrived_.notify_one();
}

void SearchThread::work(const std::stop_token& stop) {
    // On Linux a priority belongs to one thread, and passes to the threads that it starts.
    setpriority(PRIO_PROCESS, gettid(), getpriority(PRIO_PROCESS, gettid()) + kSearchNiceness);
    while (!stop.stop_requested()) {
        std::unique_lock lock(mutex_);
        job_arrived_.wait(lock, stop, [this] { return job_.has_value(); });
        const std::optional<SearchJob> job = std::exchange(job_, std::nullopt);
        lock.unlock();
        if (job) listener_(run_round(*job, stop));
    }
}

std::optional<v1::Schedule> SearchThread::run_round(const SearchJob& job, const std::stop_token& stop) {
    const auto began = std::chrono::steady_clock::now();
    const std::chrono::duration<double> length = settings_.round * job.length;
    const Budget budget{.time_used = [&] { return (std::chrono::steady_clock::now() - began) / length; },
                        .stop = stop,
                        .threads = settings_.threads,
                        .seed = job.seed};
    try {
        return planner_.improve(job.scenario, *job.plan, budget);
    } catch (const std::exception& error) {
        log(LogLevel::kError, "a round of the optimizer failed: {}", error.what());
        return std::nullopt;
    }
}

}  // namespace takt
