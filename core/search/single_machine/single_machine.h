#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

namespace takt {

/// Jobs for one machine, as plain numbers. Times are working seconds from now, but for `due`.
struct SingleMachine {
    struct Job {
        std::int64_t release = 0;
        /// On the clock, from now.
        std::int64_t due = 0;
        /// The prices of a second of tardiness, of being late at all, and of ending a second later in any case.
        double tardiness = 0;
        double late = 0;
        double flow = 0;
        bool has_due = false;
    };

    /// One job behind another.
    struct Link {
        /// Setup and work.
        std::int32_t time = 0;
        std::int32_t work = 0;
        double cost = 0;
    };

    std::vector<Job> jobs;
    /// By job before and job after. The row after the last job's is for the first job in an order.
    std::vector<Link> links;
    std::int64_t ready = 0;
    double makespan_price = 0;
    double max_lateness_price = 0;
    /// What earlier work has reached already.
    std::int64_t least_makespan = 0;
    std::int64_t least_max_lateness = INT64_MIN / 2;
    /// From working seconds to the clock's. Empty if they are the same.
    std::function<std::int64_t(std::int64_t)> clock;

    [[nodiscard]] std::int32_t size() const { return static_cast<std::int32_t>(jobs.size()); }
    [[nodiscard]] const Link& link(std::int32_t before, std::int32_t after) const {
        return links[before * size() + after];
    }
    [[nodiscard]] double cost(std::span<const std::int32_t> order) const;
    /// Each job as if it came first, with its cheapest link.
    [[nodiscard]] double lower_bound() const;
};

/// The state after some of the jobs.
struct MachineProgress {
    std::int64_t end = 0;
    std::int64_t max_lateness = 0;
    double cost = 0;
    /// What a second's delay to all of these jobs would cost at least, and a second's gain save at most.
    double slope = 0;
    /// Into the last of them.
    SingleMachine::Link link;
};

inline std::int64_t on_clock(const SingleMachine& machine, std::int64_t time) {
    return machine.clock ? machine.clock(time) : time;
}

inline MachineProgress no_progress(const SingleMachine& machine) { return {machine.ready, machine.least_max_lateness}; }

inline MachineProgress run_behind(const SingleMachine& machine, MachineProgress state, const SingleMachine::Link& link,
                                  std::int32_t index) {
    const SingleMachine::Job& job = machine.jobs[index];
    state.end = std::max(state.end + link.time, job.release + link.work);
    const std::int64_t end = on_clock(machine, state.end);
    state.cost += link.cost + job.flow * static_cast<double>(end);
    state.slope += job.flow;
    state.link = link;
    if (job.has_due) state.max_lateness = std::max(state.max_lateness, end - job.due);
    if (end > job.due) {
        state.cost += job.late + job.tardiness * static_cast<double>(end - job.due);
        state.slope += job.tardiness;
    }
    return state;
}

inline double final_cost(const SingleMachine& machine, const MachineProgress& state) {
    const std::int64_t makespan = std::max(on_clock(machine, state.end), machine.least_makespan);
    return state.cost + machine.makespan_price * static_cast<double>(makespan) +
           machine.max_lateness_price * static_cast<double>(state.max_lateness);
}

}  // namespace takt
