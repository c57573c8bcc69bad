#include "core/construct/first_job.h"

#include <limits>

#include "core/construct/shop_shape.h"

namespace takt {
namespace {

/// Enough for every first job of 2,000 by due date, and of 200 by the other rules.
constexpr std::size_t kMostJobsTimed = 4'000'000;

}  // namespace

Time SequenceTimer::due_of(OperationIndex job) const {
    const Order& order = timed_.problem().orders[timed_.problem().operations[job].order];
    return std::min(order.due, order.deadline);
}

/// A job that the timed plan refuses is left for the final plan to place or to explain.
Seconds SequenceTimer::append(OperationIndex job) const {
    return timed_.place(choice_of(job)) ? timed_.timing(job).end - due_of(job) : kLongAgo;
}

double SequenceTimer::weighted(OperationIndex job, Seconds lateness) const {
    const Problem& problem = timed_.problem();
    return problem.orders[problem.operations[job].order].weight * static_cast<double>(std::max<Seconds>(0, lateness));
}

std::vector<Seconds> SequenceTimer::latenesses(const std::vector<OperationIndex>& jobs) const {
    std::vector<Seconds> found;
    found.reserve(jobs.size());
    for (const OperationIndex job : jobs) found.push_back(append(job));
    timed_.rewind(history_);
    return found;
}

double SequenceTimer::tardiness(const std::vector<OperationIndex>& jobs) const {
    double sum = 0;
    for (const OperationIndex job : jobs) sum += weighted(job, append(job));
    timed_.rewind(history_);
    return sum;
}

/// Keeps the first job and orders the others. Gives up once the tardiness reaches `to_beat`.
void SequenceTimer::complete(JobSequence& sequence, Appending rule, double to_beat) const {
    std::vector<OperationIndex>& jobs = sequence.jobs;
    for (auto next = jobs.begin(); next != jobs.end() && sequence.tardiness < to_beat; ++next) {
        if (next != jobs.begin() && rule != Appending::kEarliestDue) {
            auto best = next;
            std::pair<Time, std::int32_t> least{kNever, INT32_MAX};
            for (auto job = next; job != jobs.end(); ++job) {
                // The jobs stand by due date, so no later one can have an earlier modified due date.
                if (rule == Appending::kModifiedDue && due_of(*job) > least.first) break;
                const TimedPlan::Probe probe = timed_.probe(choice_of(*job));
                const Time modified = std::max(due_of(*job), probe.timing.end);
                const std::pair key(rule == Appending::kModifiedDue ? modified : modified - due_of(*job), job->value);
                if (!probe.outcome || key >= least) continue;
                least = key;
                best = job;
            }
            std::rotate(next, best, best + 1);
        }
        sequence.tardiness += weighted(*next, append(*next));
    }
    timed_.rewind(history_);
}

std::vector<JobSequence> SequenceTimer::best_first_jobs(std::vector<OperationIndex> jobs, Appending rule,
                                                        std::size_t count) const {
    if (jobs.empty()) return {JobSequence()};
    std::ranges::stable_sort(jobs, {}, [&](OperationIndex job) { return due_of(job); });
    const std::size_t each = rule == Appending::kEarliestDue ? jobs.size() : jobs.size() * jobs.size() / 2 + 1;
    std::vector<OperationIndex> firsts = jobs;
    firsts.resize(std::clamp<std::size_t>(kMostJobsTimed / each, 1, jobs.size()));
    std::ranges::sort(firsts, {}, &OperationIndex::value);

    std::vector<JobSequence> best;
    for (const OperationIndex first : firsts) {
        JobSequence sequence{jobs};
        const auto place = std::ranges::find(sequence.jobs, first);
        std::rotate(sequence.jobs.begin(), place, place + 1);
        const double to_beat = best.size() < count ? std::numeric_limits<double>::infinity() : best.back().tardiness;
        complete(sequence, rule, to_beat);
        const auto rank = std::ranges::upper_bound(best, sequence.tardiness, {}, &JobSequence::tardiness);
        best.insert(rank, std::move(sequence));
        if (best.size() > count) best.pop_back();
    }
    return best;
}

Plan SequenceTimer::plan(const Plan& draft, const std::vector<OperationIndex>& jobs) const {
    for (const OperationIndex job : jobs) timed_.place(choice_of(job));
    return complete_from(timed_, draft);
}

Result<Plan> plan_best_first_job(TimedPlan& timed, const Plan& draft, Appending rule) {
    const std::vector<OperationIndex> jobs = lay_history(timed, draft);
    return require_single_machine(timed.problem(), jobs).map([&] {
        const SequenceTimer timer(timed);
        return timer.plan(draft, timer.best_first_jobs(jobs, rule, 1).front().jobs);
    });
}

}  // namespace takt
