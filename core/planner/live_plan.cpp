#include "core/planner/live_plan.h"

#include "core/compile/live_problem.h"
#include "core/plan/schedule_writer.h"
#include "core/planner/adoption.h"
#include "core/planner/early_lists.h"
#include "core/planner/fresh_plan.h"
#include "core/repair/repair.h"

namespace takt {
namespace {

/// True if the order's open work can stay where the published plan has it.
bool keeps_its_places(const Problem& problem, const PlanAndTimes& published, OrderIndex index) {
    const Order& order = problem.orders[index];
    const RoutingIndex routing = published.plan.selection[index];
    if (!routing || order.source->hold() || !order.fault.empty() || !problem.routings[routing].fault.empty())
        return false;
    for (const OperationIndex member : problem.routings[routing].operations) {
        const Operation& operation = problem.operations[member];
        if (operation.has_started()) continue;
        if (!published.has_row(member) || operation.release > std::max(problem.now, published.timings[member].start))
            return false;
    }
    return true;
}

}  // namespace

struct LivePlan::Parts {
    Parts(v1::Scenario state, const v1::Schedule& schedule) : live(std::move(state), schedule) { read(schedule); }

    /// After the problem has been compiled afresh.
    void read(const v1::Schedule& schedule) {
        timed.emplace(live.problem());
        published = read_plan(live.problem(), schedule);
        is_repaired = keeps_sequences = false;
    }

    void compile_afresh(const v1::Schedule& schedule, std::optional<Change> change = std::nullopt) {
        timed.reset();
        live.compile_afresh(schedule, std::move(change));
        read(schedule);
    }

    /// Completes a plan that was just read with what a schedule does not say.
    void settle() {
        if (!is_repaired) keep(repair_plan(*timed, std::move(published), dead_ends).plan);
    }

    void keep(Plan plan) {
        published = read_plan(*timed, std::move(plan));
        is_repaired = keeps_sequences = true;
    }

    LiveProblem live;
    std::optional<TimedPlan> timed;
    PlanAndTimes published;
    /// `published` is a plan of the present state, with its cost.
    bool is_repaired = false;
    /// Since it last was, no order has come, gone or lost a place.
    bool keeps_sequences = false;
    DeadEnds dead_ends;
    Faults faults;
    EarlyLists early_lists{live, faults};
};

LivePlan::LivePlan(v1::Scenario state, const v1::Schedule& published)
    : parts_(std::make_unique<Parts>(std::move(state), published)) {}
LivePlan::~LivePlan() = default;

const v1::Scenario& LivePlan::state() const { return parts_->live.state(); }

void LivePlan::apply(Change change) {
    Parts& own = *parts_;
    if (change.whole) own.dead_ends.forget_all();
    for (const v1::Order& order : change.parts.orders()) own.dead_ends.forget(order.id());
    for (const std::string& id : change.removed_orders) own.dead_ends.forget(id);
    if (!own.live.can_follow(change)) {
        own.compile_afresh(write_rows_of(own.live.problem(), own.published), std::move(change));
        return;
    }
    const auto is_planned = [&](OperationIndex operation) {
        return operation.value < own.published.timings.size() && own.published.has_row(operation);
    };
    const std::vector<OrderIndex> replaced = own.live.follow(std::move(change), is_planned);
    const Problem& problem = own.live.problem();
    carry_over(problem, replaced, own.published);
    own.is_repaired = false;
    own.keeps_sequences = own.keeps_sequences && std::ranges::all_of(replaced, [&](OrderIndex order) {
                              return keeps_its_places(problem, own.published, order);
                          });
    if (own.live.has_outgrown_calendars()) own.compile_afresh(write_rows_of(problem, own.published));
}

Result<v1::Schedule> LivePlan::repair(const Listeners& listeners, v1::Schedule spare) {
    Parts& own = *parts_;
    TimedPlan& timed = *own.timed;
    const bool is_first_out =
        listeners.on_excerpt && own.keeps_sequences &&
        own.early_lists.retime(timed, own.published, listeners.first_machines, listeners.on_excerpt);
    const InterimListener on_interim = [&](const Plan& plan) {
        own.early_lists.interim(timed, own.published, plan, listeners.first_machines, listeners.on_excerpt);
    };
    RepairedPlan repaired =
        repair_plan(timed, own.published, own.dead_ends, listeners.on_excerpt && !is_first_out ? on_interim : nullptr);
    if (listeners.on_excerpt && repaired.plan.cost.unplanned <= repaired.least_unplanned) {
        own.early_lists.cover(timed, repaired.plan, listeners.on_excerpt);
    }
    const std::size_t faults_before = own.faults.size();
    Result<v1::Schedule> schedule = write_and_check(timed, repaired.plan, own.faults, std::move(spare));
    if (std::optional<v1::Schedule> fresh = plan_more_afresh(state(), schedule, repaired.least_unplanned, own.faults)) {
        schedule = std::move(*fresh);
        take_up(*schedule);
    } else if (schedule && own.faults.size() > faults_before) {
        take_up(*schedule);
    } else if (schedule) {
        own.keep(std::move(repaired.plan));
    }
    return schedule;
}

void LivePlan::tidy() {
    Parts& own = *parts_;
    if (!own.live.is_cluttered() || !own.is_repaired) return;
    own.compile_afresh(write_rows_of(own.live.problem(), own.published));
    own.settle();
}

std::optional<v1::Schedule> LivePlan::adopt(const v1::Schedule& candidate, const ToldEnds& told) {
    Parts& own = *parts_;
    own.settle();
    if (own.live.problem().runs.empty()) {
        return adopt_if_better(*own.timed, own.published, *own.timed, candidate, told, own.faults, own.dead_ends);
    }
    // Other lots make another problem, and the two are compared routing by routing.
    Planner planner;
    std::optional<v1::Schedule> adopted =
        planner.adopt(state(), write_rows_of(own.live.problem(), own.published), candidate, told);
    std::ranges::move(planner.take_faults(), std::back_inserter(own.faults));
    return adopted;
}

void LivePlan::take_up(const v1::Schedule& published) {
    Parts& own = *parts_;
    if (own.live.problem().runs.empty()) {
        own.read(published);
    } else {
        own.compile_afresh(published);
    }
    own.settle();
}

std::vector<std::string> LivePlan::take_faults() { return std::exchange(parts_->faults, {}); }

}  // namespace takt
