#include "daemon/service/what_if.h"

#include <set>

#include "core/search/frame/meter.h"
#include "daemon/service/board_view.h"
#include "daemon/service/idle_shifts.h"
#include "daemon/service/order_changes.h"
#include "proto/json/events.h"

namespace takt {
namespace {

Result<std::vector<v1::Event>> read_all_events(std::string_view json, const v1::Plant& plant) {
    IncomingEvents incoming = read_json_events(json, zone_of(plant));
    std::vector<v1::Event> events;
    for (IncomingEvent& read : incoming.events) {
        if (!read.event && incoming.events.size() == 1) return pass_on(read.event);
        if (!read.event) return fail("event {}: {}", events.size() + 1, read.event.error().message);
        events.push_back(std::move(*read.event));
    }
    return events;
}

/// As the optimizer would go on from a repair: in rounds, each of which has to be worth its disturbance.
v1::Schedule search_on(const v1::Scenario& state, v1::Schedule plan, const Budget& budget, Planner& planner) {
    constexpr int kRounds = 3;
    for (int left = kRounds; left > 0 && !plan.operations().empty(); --left) {
        Budget round = share_of(budget, 1.0 / left);
        round.seed += kRounds - left;
        std::optional<v1::Schedule> better = planner.improve(state, plan, round);
        if (better) better = planner.adopt(state, plan, *better);
        if (better) plan = std::move(*better);
    }
    return plan;
}

Result<v1::Schedule> promise_new_orders(Supposition& supposed, const v1::Schedule& plan, Planner& planner) {
    const PlanRows known(supposed.untouched, supposed.baseline);
    std::vector<std::string> orders;
    for (const v1::Order& order : supposed.state.orders()) {
        if (!order.has_promised() && known.of_order(order.id()).order == nullptr) orders.push_back(order.id());
    }
    return dates_to_promise(supposed, plan, orders, planner).map([&](const auto& dates) {
        promise(dates, supposed);
        return plan;
    });
}

v1::WhatIf compare_with_baseline(const Supposition& supposed, const v1::Schedule& plan) {
    const PlanRows before(supposed.untouched, supposed.baseline);
    const PlanRows after(supposed.state, plan);
    v1::WhatIf answer;
    *answer.mutable_before() = supposed.baseline.kpis();
    answer.set_moved(count_moved(before, after));
    for (v1::OrderChange& change : explained_changes(before, after)) *answer.add_changes() = std::move(change);
    for (v1::IdleShift& idle : idle_shifts(supposed.untouched, after)) {
        answer.add_warnings(idle.reason());
        *answer.add_idle_shifts() = std::move(idle);
    }
    const std::set<std::string_view> known(supposed.baseline.warnings().begin(), supposed.baseline.warnings().end());
    for (const std::string& warning : plan.warnings()) {
        if (!known.contains(warning)) answer.add_warnings(warning);
    }
    return answer;
}

}  // namespace

Result<v1::WhatIf> what_if(const Snapshot& snapshot, std::string_view events, Planner& planner,
                           const WhatIfOptions& options) {
    Result<std::vector<v1::Event>> read = read_all_events(events, snapshot.state->plant());
    if (!read) return pass_on(read);
    Result<Supposition> supposed = suppose(snapshot, std::move(*read), planner);
    if (!supposed) return pass_on(supposed);
    Result<v1::Schedule> plan = next_plan(snapshot, supposed->state, *snapshot.plan, planner);
    if (plan && options.search && !snapshot.method)
        plan = search_on(supposed->state, std::move(*plan), *options.search, planner);
    if (plan && options.promises) plan = promise_new_orders(*supposed, *plan, planner);
    if (!plan) return pass_on(plan);
    plan->set_version(snapshot.plan->version());
    plan->set_sequence(snapshot.plan->sequence());

    v1::WhatIf answer = compare_with_baseline(*supposed, *plan);
    if (options.keep) answer.set_id(options.keep(supposed->trial_of(*plan)));
    if (options.draws_board) {
        *answer.mutable_board() = board_view(supposed->state, *plan);
    } else {
        *answer.mutable_schedule() = std::move(*plan);
    }
    return answer;
}

}  // namespace takt
