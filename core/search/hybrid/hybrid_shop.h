#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

namespace takt {

/// Jobs that pass stages of parallel machines in one direction, as plain numbers. A job may skip stages.
struct HybridShop {
    struct Station {
        std::int32_t ready = 0;
        /// By job. Negative for one that it cannot take.
        std::vector<std::int32_t> work;
        /// Rows of its stage's setups: that behind job 0, which the other jobs' follow, and that for its first job.
        std::int32_t rows = 0;
        std::int32_t first_row = 0;
    };

    struct Visit {
        /// On the fastest station. Negative if the job skips the stage.
        std::int32_t least_work = -1;
        /// Of the work, and of an attached setup.
        std::int32_t release = 0;
        std::int32_t setup_release = 0;
        /// The setup waits for the job.
        bool is_attached = false;
    };

    struct Stage {
        std::vector<Station> stations;
        /// By job.
        std::vector<Visit> visits;
        /// By row and job. Without setups, the stride is 0 and there is one row of zeros.
        std::vector<std::int32_t> setups;
        std::int32_t stride = 0;

        [[nodiscard]] std::int32_t setup(std::int32_t row, std::int32_t job) const {
            return setups[row * stride + job];
        }
        /// For a job that has left the stage before at `arrival`.
        [[nodiscard]] std::int32_t start(std::int32_t job, std::int32_t arrival, std::int32_t free,
                                         std::int32_t setup) const {
            const Visit& visit = visits[job];
            if (visit.is_attached && setup > 0) free = std::max({free, arrival, visit.setup_release});
            return std::max({free + setup, arrival, visit.release});
        }
        /// True if the stations differ only in their state at the start.
        [[nodiscard]] bool has_twin_stations() const;
    };

    /// By stage and station, the jobs in turn.
    using Queues = std::vector<std::vector<std::vector<std::int32_t>>>;

    std::int32_t jobs = 0;
    std::vector<Stage> stages;

    [[nodiscard]] bool has_setups() const;
    /// Of an operation. Above zero.
    [[nodiscard]] double mean_work() const;
    /// True if all is free and released at time 0, with no first or attached setups.
    [[nodiscard]] bool is_at_rest() const;
    /// The shop at rest, with time running backwards.
    [[nodiscard]] HybridShop mirrored() const;
    /// `ends` is scratch space.
    [[nodiscard]] std::int32_t makespan(const Queues& queues, std::vector<std::int32_t>& ends) const;
    /// The longest job, or a stage's work with the shortest heads and tails, shared among its stations (Santos,
    /// Hunsucker and Deal 1995).
    [[nodiscard]] std::int32_t lower_bound() const;
};

struct HybridPlan {
    HybridShop::Queues queues;
    std::int32_t makespan = INT32_MAX;
};

}  // namespace takt
