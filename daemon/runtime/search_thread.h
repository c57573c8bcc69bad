#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <optional>
#include <thread>

#include "core/planner/planner.h"
#include "daemon/service/ports.h"

namespace takt {

struct OptimizerSettings {
    bool enabled = true;
    unsigned threads = 1;
    /// The length of a standard round.
    std::chrono::milliseconds round = std::chrono::seconds(1);
};

/// Runs the optimizer's rounds at low priority. Destroying it cuts the round under way short.
class SearchThread {
public:
    /// Hears each round's result, on the search thread.
    using Listener = std::function<void(std::optional<v1::Schedule>)>;

    SearchThread(OptimizerSettings settings, Listener listener);

    void start(SearchJob job);

    /// Leaves the processors to others, in place of any earlier pause. A low priority is not enough on a small PC: the
    /// search shares the loop's caches, and the threads that carry a list would each wait for the end of a time slice.
    void stand_back(std::chrono::milliseconds pause);

private:
    void work(const std::stop_token& stop);
    std::optional<v1::Schedule> run_round(const SearchJob& job, const std::stop_token& stop);

    OptimizerSettings settings_;
    Listener listener_;
    Planner planner_;
    std::shared_ptr<const v1::Schedule> last_plan_;
    std::atomic<std::chrono::steady_clock::time_point> resume_at_;
    std::mutex mutex_;
    std::condition_variable_any job_arrived_;
    std::optional<SearchJob> job_;
    std::jthread thread_;
};

}  // namespace takt
