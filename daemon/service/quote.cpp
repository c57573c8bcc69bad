// A quote is an ordinary search on a copy of the state in which only the quoted order is in a hurry. For the harmless
// date, every other order there has a deadline at the latest end that does it no harm, since deadlines rank first.
#include "daemon/service/quote.h"

#include <algorithm>

#include "core/search/frame/meter.h"
#include "daemon/service/order_changes.h"
#include "daemon/service/order_status_builder.h"
#include "proto/json/json.h"
#include "proto/values/text.h"

namespace takt {
namespace {

class Quoter {
public:
    Quoter(const Supposition& supposed, std::string id, Planner& planner)
        : supposed_(supposed), before_(supposed.untouched, supposed.baseline), id_(std::move(id)), planner_(planner) {}

    Result<v1::Quote> run(const Budget& budget, const TrialKeeper& keep) {
        const Result<v1::Schedule> plain = in_real_state(supposed_.baseline);
        if (!plain) return pass_on(plain);
        if (end_in(*plain) >= kNever) return refusal_for(*plain);
        consider(*plain);
        if (!supposed_.snapshot.method) {
            search(hurried(false), share_of(budget, 0.5));
            search(hurried(true), budget);
            if (!harmless_) search(at_the_back(), {});
        }
        v1::Quote answer;
        Result<> written = write_offer(soonest_.value_or(*plain), keep, *answer.mutable_soonest());
        if (written && harmless_) written = write_offer(*harmless_, keep, *answer.mutable_harmless());
        // Time to decide may cost the two plans differently.
        if (answer.has_harmless() && to_time(answer.harmless().end()) <= to_time(answer.soonest().end()))
            *answer.mutable_soonest() = answer.harmless();
        return written.map([&] { return answer; });
    }

private:
    Result<v1::Schedule> in_real_state(const v1::Schedule& plan) {
        return next_plan(supposed_.snapshot, supposed_.state, plan, planner_);
    }

    [[nodiscard]] tl::unexpected<Error> refusal_for(const v1::Schedule& plan) const {
        const PlanRows rows(supposed_.state, plan);
        const std::string* reason = rows.of_order(id_).unplanned_reason;
        return fail("order {} can be given no date: {}", quote(id_),
                    reason != nullptr ? *reason : "it is on hold, or has no work left");
    }

    /// kNever if the order is not planned.
    static Time end_of(const OrderRows& order) {
        const bool is_planned = order.last() != nullptr && order.unplanned_reason == nullptr && !order.order->hold();
        return is_planned ? to_time(order.last()->end()) : kNever;
    }

    [[nodiscard]] Time end_in(const v1::Schedule& plan) const {
        return end_of(PlanRows(supposed_.state, plan).of_order(id_));
    }

    /// The latest end that does another order no harm, less `margin` as far as it has that to spare.
    [[nodiscard]] Time harmless_until(const v1::Order& order, Seconds margin) const {
        const Time date = first_date_of(order);
        return date >= kNever ? kNever : std::max(date - margin, end_of(before_.of_order(order.id())));
    }

    [[nodiscard]] v1::Scenario hurried(bool harms_nobody) const {
        // Far apart, yet low enough for a deadline to outweigh both in every search.
        constexpr double kOwnWeight = 10;
        constexpr double kOthersShare = 0.01;
        v1::Scenario state = supposed_.state;
        v1::Objective& objective = *state.mutable_plant()->mutable_objective() = objective_of(state.plant());
        objective.set_tardiness(std::max(1.0, objective.tardiness()));
        objective.set_max_lateness(0);
        objective.set_makespan(kOthersShare * objective.makespan());
        objective.set_setup_time(kOthersShare * objective.setup_time());
        objective.set_machine_time(kOthersShare * objective.machine_time());
        objective.set_cost(kOthersShare * objective.cost());
        state.mutable_plant()->mutable_policy()->clear_stability();
        state.mutable_plant()->mutable_policy()->set_steady_ends(0);
        double heaviest = 1;
        for (const v1::Order& order : state.orders())
            heaviest = std::max(heaviest, order.id() == id_ ? 0 : weight_of(order));
        const Seconds margin = supposed_.snapshot.wall_time ? kTimeToDecide : 0;
        for (v1::Order& order : *state.mutable_orders()) {
            if (order.id() == id_) {
                *order.mutable_due() = state.now();
                order.clear_deadline();
                order.set_weight(kOwnWeight);
            } else {
                if (const Time limit = harmless_until(order, margin); harms_nobody && limit < kNever)
                    *order.mutable_deadline() = to_timestamp(limit);
                if (order.has_promised() && (!order.has_due() || to_time(order.promised()) < to_time(order.due())))
                    *order.mutable_due() = order.promised();
                order.set_weight(kOthersShare * weight_of(order) / heaviest);
            }
            order.clear_promised();
        }
        return state;
    }

    /// With the order released only when all else is done.
    [[nodiscard]] v1::Scenario at_the_back() const {
        v1::Scenario state = hurried(true);
        v1::Order& order = *std::ranges::find(*state.mutable_orders(), id_, &v1::Order::id);
        const Time last = to_time(state.now()) + static_cast<Seconds>(supposed_.baseline.kpis().makespan());
        order.mutable_release()->set_seconds(std::max(last, to_time(order.release())));
        return state;
    }

    void search(const v1::Scenario& state, const Budget& budget) {
        Result<v1::Schedule> plan = planner_.repair(state, supposed_.baseline);
        if (!plan) return;
        const std::optional<v1::Schedule> better = planner_.improve(state, *plan, budget);
        if (plan = in_real_state(*plan); plan) consider(*plan);
        if (!better) return;
        if (plan = in_real_state(*better); plan) consider(*plan);
    }

    /// Of plans with the same end, the one that came first has disturbed least.
    void consider(const v1::Schedule& plan) {
        const PlanRows after(supposed_.state, plan);
        const Time end = end_of(after.of_order(id_));
        bool is_harmless = true;
        for (const v1::Order& order : supposed_.state.orders()) {
            const Time was = end_of(before_.of_order(order.id()));
            if (order.id() == id_ || was >= kNever) continue;
            const Time now_ends = end_of(after.of_order(order.id()));
            // The optimizer would undo a plan that drops an order or misses a deadline, and the promise with it.
            if (now_ends >= kNever || (order.has_deadline() && now_ends > std::max(was, to_time(order.deadline()))))
                return;
            is_harmless = is_harmless && now_ends <= harmless_until(order, 0);
        }
        if (end < (soonest_ ? end_in(*soonest_) : kNever)) soonest_ = plan;
        if (is_harmless && end < (harmless_ ? end_in(*harmless_) : kNever)) harmless_ = plan;
    }

    Result<> write_offer(const v1::Schedule& plan, const TrialKeeper& keep, v1::Quote::Offer& offer) {
        const Result<std::map<std::string, Time>> dates = dates_to_promise(supposed_, plan, {id_}, planner_);
        if (!dates) return pass_on(dates);
        Supposition promised = supposed_;
        promise(*dates, promised);
        const PlanRows after(promised.state, plan);
        *offer.mutable_end() = to_timestamp(dates->at(id_));
        *offer.mutable_before() = supposed_.baseline.kpis();
        *offer.mutable_after() = plan.kpis();
        offer.set_moved(count_moved(before_, after));
        for (v1::OrderChange& change : explained_changes(before_, after)) {
            if (change.order() != id_) *offer.add_changes() = std::move(change);
        }
        OrderStatusBuilder statuses(after);
        *offer.mutable_status() = statuses.status_of(*after.of_order(id_).order);
        for (const ChainLink& wait : main_waits_of(statuses.explain(*offer.mutable_status())))
            wait.write(*offer.add_waits());
        if (keep) offer.set_id(keep(promised.trial_of(plan)));
        return {};
    }

    const Supposition& supposed_;
    PlanRows before_;
    std::string id_;
    Planner& planner_;
    std::optional<v1::Schedule> soonest_;
    std::optional<v1::Schedule> harmless_;
};

}  // namespace

Result<v1::Quote> quote_order(const Snapshot& snapshot, std::string_view order, Planner& planner, const Budget& budget,
                              const TrialKeeper& keep) {
    v1::Order asked;
    if (const Result<> read = read_json(order, asked, zone_of(snapshot.state->plant())); !read) return pass_on(read);
    const std::string id = asked.id();
    v1::Order id_alone;
    id_alone.set_id(id);
    const bool is_known = std::ranges::count(snapshot.state->orders(), id, &v1::Order::id) > 0;
    if (is_known && asked.ByteSizeLong() != id_alone.ByteSizeLong()) {
        return fail(
            "id: there is already an order {}; expected a new id, or the id alone for a new date for that order",
            quote(id));
    }
    v1::Event event;
    if (is_known) {
        event.mutable_order_changed()->set_order(id);
        event.mutable_order_changed()->add_removed("promised");
    } else {
        asked.clear_promised();
        *event.mutable_order() = std::move(asked);
    }
    Result<Supposition> supposed = suppose(snapshot, {event}, planner);
    if (!supposed) return pass_on(supposed);
    // The old promise is out of the way now, and the event is to give the new one.
    if (is_known) supposed->events.front().mutable_order_changed()->clear_removed();
    return Quoter(*supposed, id, planner).run(budget, keep);
}

}  // namespace takt
