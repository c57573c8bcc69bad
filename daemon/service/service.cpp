#include "daemon/service/service.h"

#include <algorithm>

#include "core/state/fold.h"
#include "daemon/service/log.h"
#include "daemon/service/netting.h"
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

bool is_floor_report(const v1::Event& event) {
    return event.has_started() || event.has_progress() || event.has_finished() || event.has_machine_status();
}

/// A stored event that made the planner throw would otherwise end every start of the daemon.
template <typename Plan>
Result<v1::Schedule> catching(const Plan& plan) {
    try {
        return plan();
    } catch (const std::exception& error) {
        return fail("{}", error.what());
    }
}

}  // namespace

Service::Service(Store& store, Publisher& publisher, ServiceOptions options)
    : store_(store),
      publisher_(publisher),
      options_(std::move(options)),
      ledger_(store),
      timekeeper_(store.history(), ledger_, options_.clock, options_.keep),
      views_(publisher),
      method_(options_.method),
      approval_(options_.approval, planner_),
      plan_(std::make_shared<const v1::Schedule>()) {}

Result<> Service::start(StoredState stored, const std::optional<v1::Scenario>& plant_file) {
    if (!stored.snapshot) {
        if (!plant_file) return fail("the state is empty, and there is no plant file to fill it from");
        stored.snapshot = first_state(*plant_file, wall_time());
        stored.loaded_plant = plant_file->plant();
        if (Result<> saved = note_write(store_.initialize(*stored.snapshot)); !saved) return saved;
    }
    Result<> step = ledger_.restore(std::move(*stored.snapshot), stored.snapshot_sequence, stored.journal);
    if (step) step = resume_plan(stored);
    loaded_plant_ = stored.loaded_plant.SerializeAsString();
    if (step && plant_file) step = apply_plant_file(plant_file->plant()).map([](bool /*is_in_use*/) {});
    if (!step) return step;

    tick();
    search();
    return {};
}

Result<> Service::resume_plan(StoredState& stored) {
    if (stored.plan) {
        plan_ = std::make_shared<const v1::Schedule>(std::move(*stored.plan));
        ledger_.pass_time(to_time(plan_->now()));
    }
    reserved_version_ = std::max(stored.reserved_version, plan_->version());
    // The stored plan may stem from another method.
    const bool is_current = stored.plan && plan_->version() == reserved_version_ && !method_.is_in_force();
    // A later plan may have gone out unsaved, so every list takes a version above it. The first of those is never
    // reserved: it is for a start that cannot write, which makes the same plan each time.
    if (!is_current && reserved_version_ > 0) ++reserved_version_;
    if (Result<> started = timekeeper_.start(); !started) return started;
    if (watch_clock()) return {};
    if (is_current) {
        update_views({}, stored.list_versions);
        publish_summary();
        return {};
    }
    if (Result<> slid = slide(); !slid) {
        if (reserved_version_ == 0) return slid;
        replan({});
    }
    if (!planning_problem_.empty()) update_views({});
    return {};
}

Result<bool> Service::apply_plant_file(const v1::Plant& plant) {
    if (plant.SerializeAsString() == loaded_plant_) return true;
    v1::Event event;
    *event.mutable_plant() = plant;
    const v1::Ack ack = ledger_.take({.event = std::move(event)}, *plan_, wall_time());
    if (Result<> stored = commit(plant); !stored) return pass_on(stored);
    if (ack.status() != v1::Ack::ACCEPTED) {
        log(LogLevel::kError, "the plant file has changed, but the stored plant stays in use: {}", ack.error());
        return false;
    }
    log(LogLevel::kInfo, "the plant file has changed; applied as event {}", ack.sequence());
    loaded_plant_ = plant.SerializeAsString();
    replan(causes_of(v1::Cause::PLANT_CHANGED));
    pace_.wake();
    search();
    return true;
}

void Service::handle(const std::vector<Submission>& batch) {
    watch_clock();
    const std::uint64_t sequence_before = ledger_.sequence();
    std::vector<Reply> replies;
    replies.reserve(batch.size());
    for (const Submission& submission : batch) replies.push_back(take(submission));
    if (options_.netting) net_after_materials(ledger_, *plan_);
    const ReplanCauses causes = causes_of(ledger_.pending_events(), state());
    if (const Result<> stored = commit(); !stored) withdraw_acks(replies, sequence_before, stored.error().message);
    for (std::size_t index = 0; index < batch.size(); ++index) batch[index].answer(replies[index]);

    if (ledger_.sequence() > sequence_before) {
        replan(causes);
        if (ledger_.is_snapshot_due()) note_write(ledger_.save_snapshot());
        pace_.wake();
        search();
    }
    log_rejections(replies);
    event_feed_.note_rejections(replies, wall_time().value_or(to_time(state().now())));
}

Reply Service::take(const Submission& submission) {
    if (submission.payload.size() > kLargestPayload) {
        return refusal(v1::Ack::REJECTED, fmt::format("the payload is larger than {} MiB", kLargestPayload >> 20));
    }
    IncomingEvents incoming =
        submission.encoding == Encoding::kBinary
            ? read_binary_events(submission.payload)
            : read_json_events(submission.payload, Zone::named(state().plant().time_zone()).value_or(Zone()));
    Reply reply{.is_array = incoming.is_array};
    for (IncomingEvent& event : incoming.events) {
        if (submission.floor_only && event.event && !is_floor_report(*event.event)) {
            event.event = fail(
                "this sender may only report from the floor; expected started, progress, finished or machine_status");
        }
        const Time own_time = event.event && event.event->has_time() ? to_time(event.event->time()) : kNever;
        v1::Ack& ack = *reply.batch.add_acks() = ledger_.take(std::move(event), *plan_, wall_time());
        // The sender's clock may be the right one, and nobody resends what has been rejected.
        if (ack.status() == v1::Ack::REJECTED && timekeeper_.may_yet_be_true(own_time)) ack.set_status(v1::Ack::RETRY);
    }
    return reply;
}

Result<> Service::commit(std::optional<v1::Plant> loaded_plant) {
    const bool writes = ledger_.has_pending_events();
    Result<> stored = ledger_.commit(reserved_version_ + 1, std::move(loaded_plant));
    if (!writes) return stored;
    if (stored) ++reserved_version_;
    return note_write(std::move(stored));
}

Result<> Service::reserve_version() {
    Result<> reserved = note_write(store_.commit({.reserved_version = reserved_version_ + 1}));
    if (reserved) ++reserved_version_;
    return reserved;
}

void Service::tick() {
    if (!storage_problem_.empty()) save_plan();
    watch_clock();
    if (wall_time().value_or(kLongAgo) >= stale_at_ && slide()) search();
    prune();
}

Result<> Service::slide() {
    if (Result<> reserved = reserve_version(); !reserved) return reserved;
    const Time now = wall_time().value_or(kLongAgo);
    std::vector<std::string> still_down;
    for (const v1::Downtime& downtime : state().downtimes()) {
        if (downtime.breakdown() && to_time(downtime.end()) <= now) still_down.push_back(downtime.machine());
    }
    ledger_.pass_time(now);
    replan(causes_of_time(still_down, state()));
    return {};
}

void Service::replan(const ReplanCauses& causes) {
    const bool first = plan_->version() == 0;
    const auto solve = [&] { return planner_.solve(state()); };
    Result<v1::Schedule> planned = catching([&]() -> Result<v1::Schedule> {
        if (std::optional<v1::Schedule> named = method_.replan(planner_, state(), *plan_)) return std::move(*named);
        return first ? solve() : planner_.repair(state(), *plan_, plans_.take());
    });
    if (!planned && !first) {
        log(LogLevel::kError, "cannot repair the plan, so planning afresh: {}", planned.error().message);
        planned = catching(solve);
    }
    if (planned) {
        publish(std::move(*planned), causes);
        return;
    }
    planning_problem_ = fmt::format("cannot plan: {}", planned.error().message);
    log(LogLevel::kError, "{}; plan {} stays published", planning_problem_, plan_->version());
    stale_at_ = to_time(state().now()) + options_.late_after;
}

void Service::publish(v1::Schedule plan, const ReplanCauses& causes) {
    if (!method_.misfit().empty()) plan.add_warnings(method_.misfit());
    plan.set_version(reserved_version_);
    plan.set_sequence(ledger_.sequence());
    const auto replaced = std::exchange(plan_, plans_.share(std::move(plan)));
    planning_problem_.clear();
    update_views(causes);
    save_plan();
    publish_summary();
    const auto is_new = [&](const auto& list) { return list.second.version == plan_->version(); };
    event_feed_.note_plan(causes, *replaced, *plan_, std::ranges::count_if(views_.list_versions(), is_new));
    log(LogLevel::kDebug, "plan {} reflects event {}: {} operations, {} orders unplanned, objective {:.3f}",
        plan_->version(), plan_->sequence(), plan_->operations_size(), plan_->unplanned_size(),
        plan_->kpis().objective());
}

void Service::update_views(const ReplanCauses& causes, const ListVersions& earlier) {
    Floor floor(state(), *plan_);
    const Time entry_changes_at = views_.update_lists(floor, causes, earlier);
    // A plan that lags says nothing true about the orders.
    if (!planning_problem_.empty()) return;
    views_.update_orders(floor);
    stale_at_ = std::max(to_time(state().now()) + 1, std::min(entry_changes_at, floor.overdue_at(options_.late_after)));
}

void Service::publish_summary() {
    const v1::PlanSummary figures = summary();
    publisher_.publish_summary(figures);
    event_feed_.note_figures(figures);
}

void Service::save_plan() { note_write(store_.save_plan(*plan_, views_.list_versions())); }

void Service::republish() {
    views_.republish();
    publish_summary();
}

void Service::stop() {
    if (!storage_problem_.empty()) save_plan();
    note_write(ledger_.save_snapshot());
}

Snapshot Service::snapshot() const {
    std::shared_ptr<const v1::Scenario> copy = shared_state_.lock();
    if (!copy || shared_sequence_ != ledger_.sequence() || to_time(copy->now()) != to_time(state().now())) {
        shared_state_ = copy = std::make_shared<const v1::Scenario>(state());
        shared_sequence_ = ledger_.sequence();
    }
    return {.state = std::move(copy),
            .plan = plan_,
            .wall_time = wall_time(),
            .method = method_.is_in_force() ? std::optional(options_.method) : std::nullopt};
}

v1::PlanSummary Service::summary() const {
    v1::PlanSummary summary;
    summary.set_version(plan_->version());
    summary.set_sequence(plan_->sequence());
    *summary.mutable_now() = plan_->now();
    *summary.mutable_kpis() = plan_->kpis();
    return summary;
}

v1::Heartbeat Service::heartbeat() const {
    v1::Heartbeat beat;
    beat.mutable_now()->set_seconds(std::max(to_time(state().now()), wall_time().value_or(kLongAgo)));
    beat.set_wall(wall_time().has_value());
    beat.set_problem(health().problem());
    return beat;
}

v1::Health Service::health() const {
    v1::Health health;
    health.set_problem(storage_problem_.empty() ? planning_problem_ : storage_problem_);
    health.set_online(health.problem().empty());
    health.set_version(plan_->version());
    health.set_sequence(ledger_.sequence());
    return health;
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

std::optional<Time> Service::wall_time() const { return timekeeper_.read(); }

}  // namespace takt
