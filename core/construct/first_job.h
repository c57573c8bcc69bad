#pragma once

#include <vector>

#include "core/plan/timed_plan.h"
#include "proto/values/result.h"

/// Heuristic 1 of Flizicoski (2017), for one machine with changeovers and total tardiness: every job is tried as the
/// first, and a rule appends the others.
namespace takt {

enum class Appending : std::uint8_t {
    /// By due date, which gives the published results. O(n^2).
    kEarliestDue,
    /// The job that would be least late, as the thesis words it. O(n^3).
    kLeastTardiness,
    /// The job whose due date or end, whichever is later, comes first (Baker and Bertrand 1982). O(n^3).
    kModifiedDue,
};

struct JobSequence {
    std::vector<OperationIndex> jobs;
    /// Weighted.
    double tardiness = 0;
};

/// Times sequences behind the timed plan's choices, and leaves the timed plan as it was.
class SequenceTimer {
public:
    explicit SequenceTimer(TimedPlan& timed) : timed_(timed), history_(timed.choices().size()) {}

    /// Each job's end less its due date.
    [[nodiscard]] std::vector<Seconds> latenesses(const std::vector<OperationIndex>& jobs) const;
    [[nodiscard]] double tardiness(const std::vector<OperationIndex>& jobs) const;

    /// The best `count` sequences, the best first; ties go to the first job's input order. Where trying every first
    /// job would time more than some millions of jobs, those due first are tried.
    [[nodiscard]] std::vector<JobSequence> best_first_jobs(std::vector<OperationIndex> jobs, Appending rule,
                                                           std::size_t count) const;

    /// The plan that runs the jobs in this order.
    [[nodiscard]] Plan plan(const Plan& draft, const std::vector<OperationIndex>& jobs) const;

private:
    [[nodiscard]] Choice choice_of(OperationIndex job) const {
        return {job, timed_.problem().operations[job].options[0]};
    }
    [[nodiscard]] Time due_of(OperationIndex job) const;
    [[nodiscard]] Seconds append(OperationIndex job) const;
    [[nodiscard]] double weighted(OperationIndex job, Seconds lateness) const;
    void complete(JobSequence& sequence, Appending rule, double to_beat) const;

    TimedPlan& timed_;
    std::size_t history_;
};

/// Goes on from the draft's choices. Fails unless the plant is a single machine.
Result<Plan> plan_best_first_job(TimedPlan& timed, const Plan& draft, Appending rule);

}  // namespace takt
