#include "core/construct/late_job_swap.h"

#include "core/construct/first_job.h"
#include "core/construct/shop_shape.h"

namespace takt {
namespace {

constexpr std::size_t kSequencesSwapped = 3;

/// 0, which has no job before it, if no job is late.
std::size_t position_of_late_job(const std::vector<Seconds>& latenesses, LateJob which) {
    std::size_t found = 0;
    for (std::size_t position = 0; position < latenesses.size(); ++position) {
        const Seconds least = which == LateJob::kLast ? 0 : std::max<Seconds>(0, latenesses[found]) + 1;
        if (latenesses[position] >= least) found = position;
    }
    return found;
}

}  // namespace

Result<Plan> plan_late_job_swap(TimedPlan& timed, const Plan& draft, LateJob which) {
    const std::vector<OperationIndex> jobs = lay_history(timed, draft);
    if (const Result<> fits = require_single_machine(timed.problem(), jobs); !fits) return pass_on(fits);
    const SequenceTimer timer(timed);
    std::vector<JobSequence> sequences = timer.best_first_jobs(jobs, Appending::kEarliestDue, kSequencesSwapped);
    for (JobSequence& sequence : sequences) {
        const std::size_t late = position_of_late_job(timer.latenesses(sequence.jobs), which);
        if (late == 0) continue;
        std::swap(sequence.jobs[late - 1], sequence.jobs[late]);
        sequence.tardiness = timer.tardiness(sequence.jobs);
    }
    return timer.plan(draft, std::ranges::min_element(sequences, {}, &JobSequence::tardiness)->jobs);
}

}  // namespace takt
