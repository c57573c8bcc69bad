#include "daemon/cli/offline/closed_loop.h"

#include <algorithm>

#include "core/check/objective_value.h"
#include "core/state/fold.h"
#include "daemon/cli/offline/next_jobs.h"
#include "daemon/service/dispatch_list_builder.h"
#include "daemon/simulator/simulated_floor.h"

namespace takt::simulation {
namespace {

/// Setups, starts and counts only confirm the plan.
bool is_news(const v1::Event& event) {
    if (event.has_machine_status()) return event.machine_status().step().empty();
    return !event.has_started() && !event.has_progress();
}

/// Short lists are quick to write, but only whole ones show that a step is to take no machine.
v1::Scenario with_lists_for_the_floor(v1::Scenario scenario) {
    const auto has_choice = [](const auto& owner) { return std::ranges::any_of(owner.steps(), may_take_a_machine); };
    const bool needs_all = std::ranges::any_of(scenario.plant().routes(), has_choice) ||
                           std::ranges::any_of(scenario.orders(), has_choice);
    scenario.mutable_plant()->mutable_policy()->set_dispatch_length(needs_all ? UINT32_MAX : NextJobs::kInSight + 1);
    return scenario;
}

class ClosedLoop {
public:
    ClosedLoop(const v1::Scenario& scenario, const Disturbances& disturbances, Policy policy, PlanWatcher watcher)
        : state_(with_lists_for_the_floor(scenario)),
          start_(to_time(scenario.now())),
          floor_(state_, start_, disturbances),
          policy_(std::move(policy)),
          watcher_(std::move(watcher)) {
        for (const v1::Order& order : state_.orders()) arrivals_[order.id()] = start_;
    }

    Result<LoopOutcome> run() {
        Result<> step = replan(true);
        while (step && !floor_.is_finished() && floor_.now() < std::min(give_up_at_, floor_.horizon())) {
            std::vector<v1::Event> events = floor_.advance(give_up_at_);
            if (!events.empty()) step = report(events);
        }
        if (!step) return fail("at {}: {}", format_instant(floor_.now()), step.error().message);
        return outcome();
    }

private:
    Result<> report(std::vector<v1::Event>& events) {
        IndexedState indexed(state_);
        PublishedRows published(plan_);
        // A slip is taken back at once, so the events of this instant are journal enough.
        std::vector<v1::Event> folded;
        for (v1::Event& event : events) {
            if (Result<> taken = fold_at(floor_.now(), indexed, event, published, journal_of(folded)); !taken)
                return taken;
            folded.push_back(event);
            if (!event.id().empty()) continue;
            if (event.has_started()) next_jobs_.begin(OperationKey::of(event.started()));
            for (const v1::LoadMember& lot : event.started().members()) next_jobs_.begin(OperationKey::of(lot));
            if (event.has_order()) arrivals_[event.order().id()] = floor_.now();
            if (!event.has_machine_status() && !event.has_downtime()) give_up_at_ = kNever;
        }
        events_ += events.size();
        forget_old_orders();
        return replan(std::ranges::any_of(events, is_news));
    }

    Result<> replan(bool news) {
        Result<> watched;
        const bool holds = policy_.holds_statuses() && steady_ends_of(state_.plant().policy()) > 0;
        bool has_setback = false;
        Result<> planned = policy_.answer(state_, plan_, statuses_.held(), news, [&](v1::Schedule plan) {
            publish(std::move(plan));
            if (watcher_ && watched) watched = watcher_(state_, plan_);
            return has_setback = statuses_.see({state_, plan_}, holds);
        });
        if (holds && has_setback) statuses_.see({state_, plan_}, false);
        for (const std::string& fault : policy_.take_faults())
            faults_.push_back(fmt::format("at {}: {}", format_instant(floor_.now()), fault));
        // Machines go on breaking down, and people falling sick, on a floor that has stalled, so the events alone would
        // never end.
        constexpr Seconds kGrace = 366 * kDay;
        if (give_up_at_ == kNever) give_up_at_ = floor_.now() + static_cast<Seconds>(plan_.kpis().makespan()) + kGrace;
        return planned ? watched : planned;
    }

    void publish(v1::Schedule plan) {
        plan_ = std::move(plan);
        most_unplanned_ = std::max<std::uint64_t>(most_unplanned_, plan_.unplanned_size());
        const PlanRows rows(state_, plan_);
        DispatchListBuilder builder(rows);
        for (const v1::Machine& machine : state_.plant().machines()) {
            v1::DispatchList list;
            builder.write_list(machine, list);
            next_jobs_.see(list);
            floor_.follow(std::move(list));
        }
        if (rows.on_machine("").empty()) return;
        v1::DispatchList outside;
        builder.write_outside_list(outside);
        floor_.follow(std::move(outside));
    }

    /// Each of them would slow every later plan.
    void forget_old_orders() {
        const std::vector<Completion>& completions = floor_.completions();
        auto& orders = *state_.mutable_orders();
        for (; forgotten_ < completions.size() && completions[forgotten_].time + kDay < floor_.now(); ++forgotten_) {
            const std::string& id = completions[forgotten_].order->id();
            const auto follows = [&](const v1::Order& order) { return std::ranges::count(order.after(), id) > 0; };
            const auto found = std::ranges::find(orders, id, &v1::Order::id);
            if (found != orders.end() && std::ranges::none_of(orders, follows)) orders.erase(found);
        }
    }

    void charge(const v1::Order& order, Time end, v1::Kpis& kpis) const {
        const auto past = [end](Time time) { return static_cast<double>(end - time); };
        const double weight = weight_of(order);
        const Time released = std::max(arrivals_.at(order.id()), to_time(order.release()));
        kpis.set_flow_time(kpis.flow_time() + weight * std::max(0.0, past(released)));
        kpis.set_makespan(std::max(kpis.makespan(), past(start_)));
        if (order.has_promised() && end > to_time(order.promised()))
            kpis.set_broken_promises(kpis.broken_promises() + weight);
        if (!order.has_due()) return;
        const double lateness = past(to_time(order.due()));
        kpis.set_tardiness(kpis.tardiness() + weight * std::max(0.0, lateness));
        kpis.set_earliness(kpis.earliness() + weight * std::max(0.0, -lateness));
        kpis.set_late_orders(kpis.late_orders() + (lateness > 0 ? weight : 0));
        kpis.set_max_lateness(kpis.has_max_lateness() ? std::max(kpis.max_lateness(), lateness) : lateness);
    }

    [[nodiscard]] LoopOutcome outcome() const {
        LoopOutcome outcome{.changes = next_jobs_.changes(),
                            .steadiness = statuses_.steadiness(),
                            .events = events_,
                            .most_unplanned = most_unplanned_,
                            .faults = faults_};
        std::set<std::string> completed;
        for (const auto& [order, end] : floor_.completions()) {
            completed.insert(order->id());
            if (end < start_) continue;
            ++outcome.completed;
            charge(*order, end, outcome.kpis);
        }
        for (const v1::Order& order : state_.orders()) {
            if (order.hold() || completed.contains(order.id())) continue;
            ++outcome.unfinished;
            charge(order, floor_.now(), outcome.kpis);
        }
        const MachineHours hours = floor_.machine_hours();
        outcome.kpis.set_setup_time(static_cast<double>(hours.setup));
        outcome.kpis.set_machine_time(static_cast<double>(hours.setup + hours.work));
        outcome.kpis.set_objective(objective_value(objective_of(state_.plant()), outcome.kpis));
        return outcome;
    }

    v1::Scenario state_;
    Time start_;
    SimulatedFloor floor_;
    Policy policy_;
    PlanWatcher watcher_;
    v1::Schedule plan_;
    NextJobs next_jobs_;
    StatusWatch statuses_;
    std::map<std::string, Time> arrivals_;
    std::uint64_t events_ = 0;
    std::uint64_t most_unplanned_ = 0;
    std::vector<std::string> faults_;
    std::size_t forgotten_ = 0;
    Time give_up_at_ = kNever;
};

}  // namespace

Result<LoopOutcome> run_closed_loop(const v1::Scenario& scenario, const Disturbances& disturbances, Policy policy,
                                    PlanWatcher watcher) {
    return ClosedLoop(scenario, disturbances, std::move(policy), std::move(watcher)).run();
}

}  // namespace takt::simulation
