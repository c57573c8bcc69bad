#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace takt {

using JobOrder = std::vector<std::int32_t>;

struct TimedOrder {
    JobOrder jobs;
    std::int32_t makespan = INT32_MAX;
};

/// Jobs that pass every machine in one order, as plain numbers. The index `jobs` stands for the line's boundary: its
/// state before the first job, and nothing after the last.
struct FlowLine {
    enum class Coupling : std::uint8_t { kBuffered, kBlocking, kNoWait };

    std::int32_t jobs = 0;
    std::int32_t machines = 0;
    Coupling coupling = Coupling::kBuffered;
    /// By job and machine.
    std::vector<std::int32_t> work;
    /// By job before, job after and machine, the boundary included. They may run before the job arrives. Empty if none.
    std::vector<std::int32_t> setups;
    /// When each machine comes free.
    std::vector<std::int32_t> ready;
    /// What each machine adds after its last job. Zero but on a mirrored line.
    std::vector<std::int32_t> closing;
    /// Each job's earliest start.
    std::vector<std::int32_t> releases;

    [[nodiscard]] const std::int32_t* work_of(std::int32_t job) const { return &work[std::size_t{1} * job * machines]; }
    [[nodiscard]] std::size_t setup_row(std::int32_t before, std::int32_t after) const {
        return (std::size_t{1} * before * (jobs + 1) + after) * machines;
    }
    [[nodiscard]] std::int32_t setup(std::int32_t before, std::int32_t after, std::int32_t machine) const {
        return setups.empty() ? 0 : setups[setup_row(before, after) + machine];
    }
    [[nodiscard]] bool has_releases() const;

    /// On a no-wait line, the least time from the start of one job to that of the next. From the boundary it is the
    /// earliest start, and to the boundary the job's whole work.
    [[nodiscard]] std::int32_t delay(std::int32_t before, std::int32_t after) const;
    /// The earliest start of `job` behind `before` from which it need not wait, given when the machines come free.
    [[nodiscard]] std::int32_t unhindered_start(const std::int32_t* free, std::int32_t before, std::int32_t job) const;
    /// Runs `job` behind `before`, and moves on the times at which the machines come `free`.
    void append(std::int32_t* free, std::int32_t before, std::int32_t job) const;
    [[nodiscard]] std::int32_t makespan(std::span<const std::int32_t> order) const;
    /// The busiest machine's work and least setups, with the least time before and after (Taillard 1993), or the
    /// longest job. It also holds if jobs may overtake.
    [[nodiscard]] std::int32_t lower_bound() const;
    /// The line with time running backwards, on which a reversed order takes as long. It has no releases.
    [[nodiscard]] FlowLine mirrored() const;
};

}  // namespace takt
