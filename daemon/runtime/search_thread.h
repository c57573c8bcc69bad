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

    /// Searches from the job's plan. `earlier` is that of the round before.
    using Round = std::function<std::optional<v1::Schedule>(Planner&, const SearchJob&, const Budget&,
                                                            const v1::Schedule& earlier)>;

    /// A round that throws is reported, and answered with no plan.
    SearchThread(OptimizerSettings settings, Listener listener, FaultReporter report, Round round = improve);

    void start(SearchJob job);

    /// Leaves the processors to others, in place of any earlier pause. A low priority is not enough on a small PC: the
    /// search shares the loop's caches, and the threads that carry a list would each wait for the end of a time slice.
    void stand_back(std::chrono::milliseconds pause);

private:
    static std::optional<v1::Schedule> improve(Planner& planner, const SearchJob& job, const Budget& budget,
                                               const v1::Schedule& earlier);
    void work(const std::stop_token& stop);
    std::optional<v1::Schedule> run_round(const SearchJob& job, const std::stop_token& stop);

    OptimizerSettings settings_;
    Listener listener_;
    FaultReporter report_;
    Round round_;
    Planner planner_;
    std::shared_ptr<const v1::Schedule> last_plan_;
    std::atomic<std::chrono::steady_clock::time_point> resume_at_;
    std::mutex mutex_;
    std::condition_variable_any job_arrived_;
    std::optional<SearchJob> job_;
    std::jthread thread_;
};

}  // namespace takt
