#pragma once

#include "core/mip/formulations.h"
#include "core/search/frame/budget.h"
#include "proto/values/result.h"

namespace takt::mip {

/// Souza's ways to cut a program into blocks for relax-and-fix. The first is the default.
inline constexpr std::array<std::string_view, 7> kRelaxAndFixPartitions{"HI1", "HT1", "HT2", "HT3",
                                                                        "HK1", "HK2", "HJ1"};
/// The first is the default, and takes the others in turn.
inline constexpr std::array<std::string_view, 4> kFixAndOptimizePartitions{"all", "product", "period", "machine"};

/// What the methods below work with.
struct Job {
    const LotModel& model;
    const Solver& solver;
    Budget budget;
    Formulation formulation = kFormulations.front();
    std::string_view partition;
};

struct Finding {
    /// The start, if the solver gave nothing that could be used.
    Runs runs;
    /// What happened, in a planner's words.
    std::string report;
    /// No plan of the formulation has a lower objective.
    std::optional<double> bound;
};

/// Solves one program for all free lots, which `on_program` is shown first.
Result<Finding> solve_whole(const Job& job, const Runs& start, const std::function<void(const Program&)>& on_program);

/// Decides block after block, with the earlier ones fixed and the later ones relaxed (Souza 2022, section 4.3).
Finding relax_and_fix(const Job& job, const Runs& start);

/// Frees block after block of the best plan so far, which is the MIP start, and keeps only what is better.
/// Ends at the bound, or after a round without gain.
Finding fix_and_optimize(const Job& job, Runs start);

/// A solver's limits for all of a budget.
Limits limits_of(const Budget& budget);

}  // namespace takt::mip
