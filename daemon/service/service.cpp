#include "daemon/service/service.h"

#include <algorithm>

#include "core/check/check.h"
#include "core/model/defaults.h"
#include "core/state/fold.h"
#include "daemon/service/faults.h"
#include "daemon/service/log.h"
#include "daemon/service/netting.h"
#include "daemon/service/plant_merge.h"
#include "proto/json/binary.h"
#include "proto/values/text.h"

namespace takt {
namespace {

/// A sender that floods the daemon with bad events must not flood the log too.
constexpr std::size_t kRejectionsLoggedPerBatch = 5;

v1::Scenario first_state(v1::Scenario scenario, std::optional<Time> wall_time) {
    if (wall_time && scenario.has_now()) advance(scenario, *wall_time);
    if (!wall_time && !scenario.has_now()) {
        log(LogLevel::kWarning, "the plant file has no \"now\", so the clock stands at 1970 until an event has a time");
    }
    *scenario.mutable_now() = to_timestamp(wall_time.value_or(to_time(scenario.now())));
    return scenario;
}

/// After a failed commit. An answer given after the first accepted event may rest on that event.
void withdraw_acks(std::vector<Reply>& replies, std::uint64_t stored_sequence, const std::string& cause) {
    bool in_doubt = false;
    for (Reply& reply : replies) {
        for (v1::Ack& ack : *reply.batch.mutable_acks()) {
            in_doubt = in_doubt || ack.status() == v1::Ack::ACCEPTED;
            if (!in_doubt || (ack.status() == v1::Ack::DUPLICATE && ack.sequence() <= stored_sequence)) continue;
            ack.set_status(v1::Ack::RETRY);
            ack.clear_sequence();
            ack.set_error(cause);
        }
    }
}

void log_rejections(const std::vector<Reply>& replies) {
    std::size_t count = 0;
    for (const Reply& reply : replies) {
        for (const v1::Ack& ack : reply.batch.acks()) {
            if (ack.status() != v1::Ack::REJECTED || ++count > kRejectionsLoggedPerBatch) continue;
            log(LogLevel::kWarning, "rejected event {}: {}", quote(ack.event()), ack.error());
        }
    }
    if (count > kRejectionsLoggedPerBatch) {
        log(LogLevel::kWarning, "rejected {} more events", count - kRejectionsLoggedPerBatch);
    }
}

}  // namespace

Service::Service(Store& store, Publisher& publisher, ServiceOptions options)
    : store_(store),
      publisher_(publisher),
      options_(std::move(options)),
      ledger_(store),
      timekeeper_(store.history(), ledger_, options_.clock, options_.keep),
      replanner_(store, publisher, options_.on_lists, options_.method, options_.approval, options_.late_after) {}

Result<> Service::start(StoredState stored, const std::optional<v1::Scenario>& plant_file) {
    if (!stored.snapshot) {
        if (!plant_file) return fail("the state is empty, and there is no plant file to fill it from");
        stored.snapshot = first_state(*plant_file, wall_time());
        stored.loaded_plant = plant_file->plant();
        if (Result<> saved = note_write(store_.initialize(*stored.snapshot)); !saved) return saved;
    }
    Result<> step = ledger_.restore(std::move(*stored.snapshot), stored.snapshot_sequence, stored.journal);
    if (step) {
        chronicle_.start(stored.has_records, state(), event_feed_);
        learnt_times_.start(state());
        step = resume_plan(stored);
    }
    loaded_plant_ = canonical_bytes(stored.loaded_plant);
    if (step && plant_file) step = apply_plant_file(plant_file->plant()).map([](bool /*is_in_use*/) {});
    if (!step) return step;

    tick();
    when_published([this] { has_started_ = true; });
    return {};
}

Result<> Service::resume_plan(StoredState& stored) {
    const auto plan = std::make_shared<const v1::Schedule>(std::move(stored.plan).value_or(v1::Schedule()));
    ledger_.pass_time(to_time(plan->now()));
    highest_version_ = std::max(stored.reserved_version, plan->version());
    // What was learnt for the stored plan is not known, so it cannot be checked.
    const bool is_on_standards =
        !learnt_times_.has_corrections() && std::ranges::count(plan->warnings(), kOnLearntTimes) == 0;
    const bool is_latest = is_on_standards && plan->version() > 0 && plan->version() == highest_version_ &&
                           plan->sequence() == ledger_.sequence();
    const bool is_refused = is_latest && !passes_checker(*plan);
    replanner_.start_from(plan, !is_refused);
    if (!is_refused) published_.plan = plan;
    // The stored plan may stem from another method.
    const bool is_current = is_latest && !is_refused && !replanner_.follows_named_method();
    // A later plan may have gone out unsaved, under the reserved version or the next, so every list takes one above
    // these. The first of those is never reserved: it is for a start that cannot write, which makes the same plan each
    // time.
    if (!is_current && highest_version_ > 0) highest_version_ += 2;
    if (Result<> started = timekeeper_.start(); !started) return started;
    const bool is_set_back = watch_clock();
    if (is_current && !is_set_back) {
        repair_ = {.stored_lists = std::move(stored.list_versions)};
        repair_version_ = highest_version_;
    } else if (Result<> slid = is_set_back ? Result<>() : slide(); !slid) {
        if (highest_version_ == 0) return slid;
        repair_.emplace();
        repair_version_ = highest_version_;
    }
    // No later event may join this repair, whose version may be in use already.
    start_job();
    return {};
}

bool Service::passes_checker(const v1::Schedule& stored) {
    const FaultReporter report = [this](const std::string& fault) { report_fault(fault); };
    std::vector<Violation> violations;
    if (!run_guarded("checking the stored plan", report, [&] { violations = check(state(), stored).violations; })) {
        return false;
    }
    if (!violations.empty()) report(fmt::format("the checker refuses the stored plan: {}", violations.front().message));
    return violations.empty();
}

Result<bool> Service::apply_plant_file(const v1::Plant& plant) {
    if (canonical_bytes(plant) == loaded_plant_) return true;
    v1::Plant loaded;
    loaded.ParseFromString(loaded_plant_);
    MergedPlant merged = merge_plant_file(loaded, plant, state().plant());
    v1::Event event;
    *event.mutable_plant() = std::move(merged.plant);
    const v1::Ack ack = ledger_.take({.event = std::move(event)}, *plan(), wall_time());
    if (Result<> stored = commit(causes_of(v1::Cause::PLANT_CHANGED), plant); !stored) return pass_on(stored);
    if (ack.status() != v1::Ack::ACCEPTED) {
        log(LogLevel::kError, "the plant file has changed, but the stored plant stays in use: {}", ack.error());
        return false;
    }
    log(LogLevel::kInfo, "the plant file has changed; applied as event {}", ack.sequence());
    for (const std::string& place : merged.overridden) {
        log(LogLevel::kWarning, "{} had been changed since the plant file was last loaded; the file's value now holds",
            place);
    }
    loaded_plant_ = canonical_bytes(plant);
    start_job();
    return true;
}

void Service::handle(const std::vector<Submission>& batch) {
    watch_clock();
    const std::uint64_t sequence_before = ledger_.sequence();
    std::vector<Reply> replies;
    replies.reserve(batch.size());
    for (const Submission& submission : batch) replies.push_back(take(submission));
    if (options_.netting) net_after_materials(ledger_, *plan());
    if (const Result<> stored = commit(causes_of(ledger_.pending_events(), state())); !stored) {
        withdraw_acks(replies, sequence_before, stored.error().message);
    }
    for (std::size_t index = 0; index < batch.size(); ++index) batch[index].answer(replies[index]);

    start_job();
    if (ledger_.is_snapshot_due()) note_write(ledger_.save_snapshot());
    log_rejections(replies);
    event_feed_.note_rejections(replies, wall_time().value_or(to_time(state().now())));
}

Reply Service::take(const Submission& submission) {
    if (submission.payload.size() > kLargestPayload) {
        return refusal(v1::Ack::REJECTED, fmt::format("the payload is larger than {} MiB", kLargestPayload >> 20));
    }
    IncomingEvents incoming = submission.encoding == Encoding::kBinary
                                  ? read_binary_events(submission.payload)
                                  : read_json_events(submission.payload, zone_of(state().plant()));
    Reply reply{.is_array = incoming.is_array};
    for (IncomingEvent& event : incoming.events) {
        if (submission.floor_only && event.event && !is_floor_report(*event.event) && !event.event->has_undo()) {
            event.event = fail(
                "this sender may only report from the floor; expected started, progress, paused, finished, reopened, "
                "machine_status, set_up or undo");
        }
        const Time own_time = event.event && event.event->has_time() ? to_time(event.event->time()) : kNever;
        v1::Ack& ack = *reply.batch.add_acks() = ledger_.take(std::move(event), *plan(), wall_time());
        // The sender's clock may be the right one, and nobody resends what has been rejected.
        if (ack.status() == v1::Ack::REJECTED && timekeeper_.may_yet_be_true(own_time)) ack.set_status(v1::Ack::RETRY);
    }
    return reply;
}

Result<> Service::commit(ReplanCauses causes, std::optional<v1::Plant> loaded_plant) {
    const bool writes = ledger_.has_pending_events();
    Result<> stored = ledger_.commit(next_version(), std::move(loaded_plant));
    if (!writes) return stored;
    learnt_times_.note_news();
    if (stored) ask_for_repair(std::move(causes)).wakes_optimizer = true;
    return note_write(std::move(stored));
}

void Service::report_fault(const std::string& fault) {
    log(LogLevel::kError, "a fault in Takt: {}", fault);
    ++fault_count_;
    last_fault_ = fault;
    last_fault_at_ = options_.uptime();
}

void Service::stop() {
    if (!storage_problem_.empty()) chores_.saves_plan = true;
    start_job();
    note_write(ledger_.save_snapshot());
}

Snapshot Service::snapshot() const {
    return {.state = published_.state,
            .plan = plan(),
            .wall_time = wall_time(),
            .method = published_.follows_named_method ? std::optional(options_.method) : std::nullopt,
            .learnt = learnt_times_.basis()};
}

v1::PlanSummary Service::summary() const {
    v1::PlanSummary summary;
    summary.set_version(plan()->version());
    summary.set_sequence(plan()->sequence());
    *summary.mutable_now() = plan()->now();
    *summary.mutable_kpis() = plan()->kpis();
    return summary;
}

v1::Heartbeat Service::heartbeat() const {
    v1::Heartbeat beat;
    beat.mutable_now()->set_seconds(std::max(to_time(state().now()), wall_time().value_or(kLongAgo)));
    beat.set_wall(wall_time().has_value());
    beat.set_problem(problem());
    return beat;
}

v1::Health Service::health() const {
    v1::Health health;
    health.set_problem(problem());
    health.set_online(health.problem().empty());
    if (health.online() && fault_count_ > 0 && options_.uptime() - last_fault_at_ < kFaultShownFor) {
        health.set_problem(fmt::format("a fault in Takt: {}", last_fault_));
    }
    health.set_version(plan()->version());
    health.set_sequence(ledger_.sequence());
    return health;
}

std::string Service::problem() const {
    if (!storage_problem_.empty()) return storage_problem_;
    if (planning_time() >= kLongestPlanning) {
        return fmt::format("the plan has been in the making for {} s",
                           std::chrono::duration_cast<std::chrono::seconds>(planning_time()).count());
    }
    return has_started_ ? published_.problem : "the first plan is being made";
}

Result<> Service::note_write(Result<> written) {
    if (written) {
        if (!storage_problem_.empty()) log(LogLevel::kInfo, "the state can be stored again");
        storage_problem_.clear();
        return {};
    }
    const std::string problem = fmt::format("cannot store the state: {}", written.error().message);
    if (storage_problem_.empty()) log(LogLevel::kError, "{}", problem);
    storage_problem_ = problem;
    return fail("{}", problem);
}

}  // namespace takt
