// The part of the Service that hands jobs to the Replanner, and takes in what comes of them.
#include <algorithm>

#include "daemon/service/log.h"
#include "daemon/service/service.h"

namespace takt {

std::uint64_t Service::next_version() const {
    if (repair_) return repair_version_;
    const std::uint64_t spare_of_job = job_ && job_->version > 0 ? job_->version + 1 : 0;
    return std::max(highest_version_, spare_of_job) + 1;
}

Result<> Service::reserve(std::uint64_t version) { return note_write(store_.commit({.reserved_version = version})); }

Repair& Service::ask_for_repair(ReplanCauses causes) {
    highest_version_ = repair_version_ = next_version();
    Repair& repair = repair_ ? *repair_ : repair_.emplace();
    causes.resize(std::min(causes.size(), kMostReplanCauses - repair.causes.size()));
    std::ranges::move(causes, std::back_inserter(repair.causes));
    return repair;
}

void Service::start_job() {
    if (job_) return;
    PlanJob job{.may_hold_statuses = options_.optimizer && options_.status_hold.count() > 0};
    choose_improvement(job);
    if (repair_ && !job.improvement) {
        job.version = repair_version_;
        job.repair = std::exchange(repair_, std::nullopt);
        job.repair->change = std::make_shared<const Change>(learnt_times_.corrected(ledger_.take_change(), state()));
        job.repair->is_on_learnt_times = learnt_times_.has_corrections();
        job.repair->sequence = ledger_.sequence();
    }
    chores_.released_version = status_hold_.take_due(options_.uptime());
    if (!job.repair && !job.improvement && chores_.empty()) return;
    job.chores = std::exchange(chores_, {});
    job_ = std::move(job);
    job_began_ = options_.uptime();
    options_.run_job([this] { outcome_ = replanner_.run(*job_); }, [this] { finish_job(); });
}

void Service::finish_job() {
    PlanOutcome outcome = std::move(outcome_);
    const std::shared_ptr<const v1::Schedule> replaced = std::exchange(published_, std::move(outcome.published)).plan;
    highest_version_ = std::max(highest_version_, outcome.highest_version);
    if (outcome.written) note_write(*outcome.written);
    for (const std::string& fault : outcome.faults) report_fault(fault);

    // The job stays in place until the summary is out, so that no callback starts the next version's lists first.
    if (outcome.has_new_plan || job_->chores.republishes) publisher_.publish_summary(summary());
    if (outcome.has_new_plan) announce_plan(*job_, *replaced, outcome.changed_lists);
    if (job_->improvement) finish_improvement(*replaced, outcome);
    // The passing of time alone wakes it only once that has broken a promise.
    const bool has_broken = plan()->kpis().broken_promise_count() > replaced->kpis().broken_promise_count();
    if (job_->repair && (job_->repair->wakes_optimizer || has_broken)) pace_.wake();
    status_hold_.note_held(published_.held_version, options_.uptime());
    if (job_->repair || job_->improvement) search();
    ++finished_jobs_;
    if (job_->repair) ++finished_repairs_;

    const std::optional<Time> cutoff = job_->chores.finished_cutoff;
    job_.reset();
    if (cutoff) prune_orders(std::move(outcome.finished_orders), *cutoff);
    release_waiters();
    start_job();
}

void Service::announce_plan(const PlanJob& job, const v1::Schedule& replaced, std::uint32_t changed_lists) {
    event_feed_.note_figures(summary());
    event_feed_.note_plan(job.repair ? job.repair->causes : causes_of(v1::Cause::IMPROVED), replaced, *plan(),
                          changed_lists);
    log(LogLevel::kDebug, "plan {} reflects event {}: {} operations, {} orders unplanned, objective {:.3f}",
        plan()->version(), plan()->sequence(), plan()->operations_size(), plan()->unplanned_size(),
        plan()->kpis().objective());
}

void Service::republish(std::function<void()> before) {
    chores_.republishes = true;
    read_views([run = std::move(before)](const Views& /*views*/) { run(); });
}

void Service::read_views(std::function<void(const Views&)> read) {
    chores_.readers.push_back(std::move(read));
    start_job();
}

void Service::when_published(std::function<void()> then) { add_waiter({.then = std::move(then)}); }

void Service::when_published_or_overdue(std::function<void()> then) {
    add_waiter({.deadline = options_.uptime() + kLongestWaitForPlan, .then = std::move(then)});
}

void Service::add_waiter(Waiter waiter) {
    waiter.repairs = finished_repairs_ + (job_ && job_->repair ? 1 : 0) + (repair_ ? 1 : 0);
    waiter.jobs = finished_jobs_ + (job_ ? 1 : 0) + (chores_.empty() ? 0 : 1);
    if (waiter.repairs == finished_repairs_ && waiter.jobs == finished_jobs_) {
        waiter.then();
    } else {
        waiters_.push_back(std::move(waiter));
    }
}

void Service::release_waiters() {
    const std::chrono::milliseconds now = options_.uptime();
    for (Waiter& waiter : std::exchange(waiters_, {})) {
        const bool is_served = waiter.repairs <= finished_repairs_ && waiter.jobs <= finished_jobs_;
        if (is_served || (waiter.deadline && *waiter.deadline <= now)) {
            waiter.then();
        } else {
            waiters_.push_back(std::move(waiter));
        }
    }
}

std::chrono::milliseconds Service::planning_time() const {
    return job_ ? options_.uptime() - job_began_ : std::chrono::milliseconds();
}

}  // namespace takt
