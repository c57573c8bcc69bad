#include "daemon/runtime/search_thread.h"

#include <utility>

#include "daemon/loop/worker.h"
#include "daemon/service/faults.h"

namespace takt {

SearchThread::SearchThread(OptimizerSettings settings, Listener listener, FaultReporter report, Round round)
    : settings_(settings),
      listener_(std::move(listener)),
      report_(std::move(report)),
      round_(std::move(round)),
      thread_([this](const std::stop_token& stop) { work(stop); }) {}

void SearchThread::start(SearchJob job) {
    const std::scoped_lock lock(mutex_);
    job_ = std::move(job);
    job_arrived_.notify_one();
}

void SearchThread::stand_back(std::chrono::milliseconds pause) {
    resume_at_ = std::chrono::steady_clock::now() + pause;
}

std::optional<v1::Schedule> SearchThread::improve(Planner& planner, const SearchJob& job, const Budget& budget,
                                                  const v1::Schedule& earlier) {
    return planner.improve(*job.state, *job.plan, budget, earlier, job.told);
}

void SearchThread::work(const std::stop_token& stop) {
    yield_to_events();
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
    const auto time_used = [&] {
        // In short naps, since a pause may be cut short.
        constexpr std::chrono::milliseconds kNap{2};
        while (std::chrono::steady_clock::now() < resume_at_.load()) std::this_thread::sleep_for(kNap);
        return (std::chrono::steady_clock::now() - began) / length;
    };
    const Budget budget{.time_used = time_used, .stop = stop, .threads = settings_.threads, .seed = job.seed};
    const std::shared_ptr<const v1::Schedule> earlier = std::exchange(last_plan_, job.plan);
    std::optional<v1::Schedule> found;
    const bool has_returned = run_guarded("a round of the optimizer", report_, [&] {
        found = round_(planner_, job, budget, earlier ? *earlier : *job.plan);
    });
    report_refused_plans(planner_, report_);
    if (!has_returned) planner_ = Planner();
    return found;
}

}  // namespace takt
