#include "daemon/service/replanner.h"

#include <algorithm>

#include "core/model/defaults.h"
#include "daemon/service/faults.h"
#include "daemon/service/learnt_times.h"
#include "daemon/service/log.h"
#include "daemon/service/order_status_builder.h"

namespace takt {
namespace {

/// For each hour. It keeps the first pruning of a long past from holding up events.
constexpr std::size_t kOrdersPrunedAtOnce = 2000;
/// With more changes to apply, a reader of the state would take much longer than a copy does.
constexpr std::size_t kLongestBacklog = 64;

/// A repair then keeps the floor's sequences, without taking the leap for idle time that was planned.
v1::Schedule moved_back(v1::Schedule plan, Time now) {
    const Seconds distance = std::max<Seconds>(0, to_time(plan.now()) - now);
    plan.mutable_now()->set_seconds(to_time(plan.now()) - distance);
    for (v1::Operation& row : *plan.mutable_operations()) {
        for (google::protobuf::Timestamp* stamp : {row.mutable_setup_start(), row.mutable_setup_end(),
                                                   row.mutable_start(), row.mutable_end(), row.mutable_leave()}) {
            stamp->set_seconds(to_time(*stamp) - distance);
        }
    }
    return plan;
}

/// When a start or an end will be `late_after` overdue, or a breakdown will outlast its estimate.
Time overdue_at(const PlanRows& rows, Seconds late_after) {
    Time expected_report = kNever;
    for (const v1::Operation& operation : rows.schedule().operations()) {
        if (to_time(operation.setup_start()) >= expected_report) continue;
        const v1::Progress* fact = rows.of_order(operation.order()).fact(operation);
        Time expected = to_time(operation.setup_start());
        if (fact != nullptr && !is_paused(*fact))
            expected = to_time(is_setting_up(*fact) ? operation.start() : operation.end());
        // A row that is already over, such as an auxiliary machine's, is waiting for nothing.
        if (expected >= to_time(rows.schedule().now())) expected_report = std::min(expected_report, expected);
    }
    Time overdue = expected_report + late_after;
    for (const v1::Downtime& downtime : rows.scenario().downtimes()) {
        if (downtime.breakdown() && to_time(downtime.end()) >= to_time(rows.scenario().now())) {
            overdue = std::min(overdue, to_time(downtime.end()));
        }
    }
    return overdue;
}

std::vector<std::string> orders_done_before(const PlanRows& rows, Time cutoff) {
    std::vector<std::string> ids;
    const OrderStatusBuilder statuses(rows);
    for (const v1::Order& order : rows.scenario().orders()) {
        const v1::OrderStatus status = statuses.status_of(order);
        const bool is_done = status.state() == v1::OrderStatus::DONE && status.has_expected_end();
        if (is_done && to_time(status.expected_end()) < cutoff) ids.push_back(order.id());
        if (ids.size() == kOrdersPrunedAtOnce) break;
    }
    return ids;
}

void append_faults(std::vector<std::string> more, std::vector<std::string>& faults) {
    std::ranges::move(more, std::back_inserter(faults));
}

}  // namespace

Replanner::Replanner(Store& store, Publisher& publisher, ListsListener on_lists, SolveOptions method,
                     ApprovalSettings approval, Seconds late_after)
    : store_(store),
      late_after_(late_after),
      views_(publisher, std::move(on_lists)),
      method_(std::move(method)),
      approval_(approval) {}

void Replanner::start_from(std::shared_ptr<const v1::Schedule> stored, bool fit_to_serve) {
    basis_ = std::move(stored);
    approval_.recall(basis_->declined());
    if (fit_to_serve) published_.plan = basis_;
}

PlanOutcome Replanner::run(const PlanJob& job) {
    // What a planner has chosen is no setback to be mended.
    may_hold_statuses_ = job.may_hold_statuses && !(job.repair && job.repair->chosen);
    released_version_ = std::max(released_version_, job.chores.released_version);
    if (job.repair) repair(*job.repair, job.version);
    if (job.improvement) improve(*job.improvement, job.version);
    attempt("publishing or saving", [&] { do_chores(job.chores); });

    if (live_plan_) append_faults(live_plan_->take_faults(), outcome_.faults);
    append_faults(planner_.take_faults(), outcome_.faults);
    published_.lists = views_.lists();
    published_.held_version = views_.statuses().held_version();
    published_.told = views_.statuses().held_ends();
    published_.proposal = approval_.proposal();
    published_.follows_named_method = method_.is_in_force();
    outcome_.published = published_;
    outcome_.highest_version = std::max(outcome_.highest_version, views_.version());
    return std::exchange(outcome_, {});
}

bool Replanner::attempt(std::string_view activity, const std::function<void()>& work) {
    const auto report = [this](std::string fault) {
        drop_live_plan();
        outcome_.faults.push_back(std::move(fault));
    };
    return run_guarded(activity, report, work);
}

LivePlan& Replanner::live_plan() { return live_plan_ ? *live_plan_ : live_plan_.emplace(*state_, *basis_); }

void Replanner::drop_live_plan() {
    if (live_plan_) append_faults(live_plan_->take_faults(), outcome_.faults);
    live_plan_.reset();
}

void Replanner::repair(const Repair& repair, std::uint64_t version) {
    take_change(repair);
    views_.begin_plan(version, repair.sequence, repair.causes);
    if (repair.stored_lists) {
        outcome_.has_new_plan = attempt("publishing", [&] { update_views(*basis_, *repair.stored_lists); });
        published_.state = state_;
        if (!outcome_.has_new_plan) give_up(outcome_.faults.back());
        return;
    }
    Result<v1::Schedule> plan = make_plan(repair.causes);
    if (plan) {
        publish(std::move(*plan), repair.sequence);
        return;
    }
    give_up(plan.error().message);
    if (!views_.lists().empty()) return;
    // After a restart the stored plan's lists are better than none. It says nothing true about the orders.
    published_.state = state_;
    attempt("publishing", [&] { views_.update_lists({*state_, *published_.plan}); });
}

void Replanner::take_change(const Repair& repair) {
    const Change& change = *repair.change;
    state_ = state_.after(repair.change);
    is_on_learnt_times_ = repair.is_on_learnt_times;
    now_ = to_time(change.whole ? change.whole->now() : change.parts.now());
    if (repair.chosen) {
        basis_ = repair.chosen;
        drop_live_plan();
    }
    if (repair.is_set_back) {
        basis_ = std::make_shared<const v1::Schedule>(moved_back(*basis_, now_));
        drop_live_plan();
    }
    if (live_plan_) attempt("taking in events", [&] { live_plan_->apply(change); });
}

Result<v1::Schedule> Replanner::make_plan(const ReplanCauses& causes) {
    Result<v1::Schedule> plan;
    const auto try_to = [&](std::string_view activity, const std::function<Result<v1::Schedule>()>& make) {
        const bool has_returned = attempt(activity, [&] { plan = make(); });
        if (!has_returned) plan = fail("{}", outcome_.faults.back());
        return has_returned;
    };
    const auto solve = [&] {
        needs_take_up_ = true;
        return planner_.solve(live_plan().state());
    };
    const auto follow = [&](const LivePlan::Listeners& listeners) -> Result<v1::Schedule> {
        std::optional<v1::Schedule> named = method_.replan(planner_, live_plan().state(), *basis_);
        needs_take_up_ = named.has_value();
        if (named) return std::move(*named);
        return basis_->version() == 0 ? solve() : live_plan().repair(listeners, plans_.take());
    };
    LivePlan::Listeners listeners;
    // The first lists after a start may bear a version that could not be reserved, and so has no next one.
    if (!views_.lists().empty()) {
        listeners = {machines_named_by(causes), [this](const Excerpt& excerpt) { views_.send_early_lists(excerpt); }};
    }
    // A second repair, from a live plan made anew, disturbs the floor less than planning afresh.
    if (!try_to("the repair", [&] { return follow(listeners); })) try_to("the repair", [&] { return follow({}); });
    if (plan || basis_->version() == 0) return plan;

    if (live_plan_) append_faults(live_plan_->take_faults(), outcome_.faults);
    if (outcome_.faults.empty()) outcome_.faults.push_back(fmt::format("the repair failed: {}", plan.error().message));
    log(LogLevel::kError, "cannot repair the plan, so planning afresh: {}", plan.error().message);
    try_to("planning afresh", solve);
    return plan;
}

void Replanner::improve(const Improvement& improvement, std::uint64_t version) {
    if (!published_.problem.empty() || !improvement.obstacle.empty()) {
        outcome_.decided = fail("{}", published_.problem.empty() ? improvement.obstacle : published_.problem);
        return;
    }
    std::optional<v1::Schedule> better;
    const bool has_returned = attempt("taking up an improvement", [&] {
        if (improvement.decision) {
            outcome_.decided = approval_.decide(live_plan(), *improvement.decision).map([&](auto approved) {
                better = std::move(approved);
            });
        } else {
            if (improvement.candidate && !method_.is_in_force())
                better = live_plan().adopt(*improvement.candidate, views_.statuses().held_ends());
            better = approval_.filter(live_plan(), *basis_, std::exchange(better, std::nullopt));
        }
        if (better) outcome_.written = outcome_.decided = store_.commit({.reserved_version = version});
    });
    if (!has_returned) {
        approval_.withdraw();
        outcome_.decided = fail("{}", outcome_.faults.back());
    }
    if (improvement.decision && !better && outcome_.decided) keep_refusal();
    if (!better || !outcome_.decided) return;

    log(LogLevel::kInfo, "plan {} improves the objective from {:.3f} to {:.3f}", version, basis_->kpis().objective(),
        better->kpis().objective());
    const ReplanCauses causes = causes_of(v1::Cause::IMPROVED);
    views_.begin_plan(version, basis_->sequence(), causes);
    needs_take_up_ = true;
    publish(std::move(*better), basis_->sequence());
    if (!outcome_.has_new_plan) outcome_.decided = fail("{}", published_.problem);
}

void Replanner::keep_refusal() {
    v1::Schedule plan = *basis_;
    approval_.write_refusal(plan);
    published_.plan = basis_ = plans_.share(std::move(plan));
    save_plan();
}

void Replanner::publish(v1::Schedule plan, std::uint64_t sequence) {
    if (!attempt("publishing", [&] { update_views(plan); })) {
        give_up(outcome_.faults.back());
        return;
    }
    if (!method_.misfit().empty()) plan.add_warnings(method_.misfit());
    if (is_on_learnt_times_) plan.add_warnings(std::string(kOnLearntTimes));
    approval_.write_refusal(plan);
    plan.set_version(views_.version());
    plan.set_sequence(sequence);
    published_.plan = basis_ = plans_.share(std::move(plan));
    published_.problem.clear();
    outcome_.has_new_plan = true;
    outcome_.changed_lists = views_.changed_lists();
    attempt("taking up the plan", [&] {
        if (needs_take_up_) live_plan().take_up(*basis_);
        live_plan().tidy();
        if (state_.backlog() > kLongestBacklog) state_ = DeferredState(live_plan().state());
    });
    published_.state = state_;
    save_plan();
}

void Replanner::update_views(const v1::Schedule& plan, const ListVersions& stored) {
    const PlanRows rows(live_plan().state(), plan);
    const Time entry_changes_at = views_.update_lists(rows, stored);
    const bool holds =
        may_hold_statuses_ && !method_.is_in_force() && steady_ends_of(rows.scenario().plant().policy()) > 0;
    views_.update_orders(rows, holds ? released_version_ : UINT64_MAX);
    published_.stale_at = std::max(now_ + 1, std::min(entry_changes_at, overdue_at(rows, late_after_)));
}

void Replanner::give_up(std::string_view cause) {
    published_.problem = fmt::format("cannot plan: {}", cause);
    log(LogLevel::kError, "{}; plan {} stays published", published_.problem, published_.plan->version());
    published_.stale_at = now_ + late_after_;
}

void Replanner::do_chores(const Chores& chores) {
    if (chores.saves_plan && !outcome_.written) save_plan();
    if (chores.released_version != 0 && !outcome_.has_new_plan && published_.problem.empty()) {
        views_.update_orders({live_plan().state(), *basis_}, released_version_);
    }
    // A plan that lags would make open orders look done.
    if (chores.finished_cutoff && published_.problem.empty()) {
        outcome_.finished_orders = orders_done_before({live_plan().state(), *basis_}, *chores.finished_cutoff);
    }
    for (const auto& read : chores.readers) read(views_);
    if (chores.republishes) views_.republish();
}

void Replanner::save_plan() {
    const bool has_returned = attempt(
        "saving the plan", [&] { outcome_.written = store_.save_plan(*published_.plan, views_.list_versions()); });
    if (!has_returned) outcome_.written = fail("{}", outcome_.faults.back());
}

}  // namespace takt
