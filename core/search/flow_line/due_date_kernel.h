#pragma once

#include <array>

#include "core/search/flow_line/flow_line.h"
#include "core/search/graph/operation_graph.h"

namespace takt {

/// An order of a line's jobs whose ends have costs, with its times.
struct CostedOrder {
    const FlowLine* line = nullptr;
    /// By job, in the line's units of time.
    std::span<const graph::EndCosts> costs;
    float makespan_rate = 0;

    JobOrder jobs;
    /// By position, and one more: when each machine comes free, and what the jobs before it cost.
    std::vector<std::int32_t> fronts;
    std::vector<double> costs_before;
    /// What a delay to all jobs from that position on costs at first.
    std::vector<float> rates_after;
};

constexpr std::int32_t kGapsAtOnce = 16;

/// Moving the job at `from` to each of some gaps, which are positions in the order without it and do not fall.
struct JobMoves {
    std::int32_t from = 0;
    alignas(64) std::array<std::int32_t, kGapsAtOnce> gaps{};
    /// A loss above its tolerance need not be known exactly.
    alignas(64) std::array<float, kGapsAtOnce> tolerances{};
    alignas(64) std::array<float, kGapsAtOnce> losses{};
};

/// Fills in the losses, with one gap in each vector lane, and gives the number of jobs timed. No result depends on
/// the instructions that Highway picks.
std::int32_t price_job_moves(const CostedOrder& order, JobMoves& moves, std::vector<std::int32_t>& scratch);

}  // namespace takt
