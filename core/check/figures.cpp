#include <algorithm>
#include <cmath>

#include "core/check/objective_value.h"
#include "core/check/rules.h"
#include "core/model/defaults.h"

namespace takt::checking {
namespace {

void set_order_figures(const Audit& audit, v1::Kpis& kpis) {
    std::uint32_t unplanned = 0;
    double past_deadline = 0;
    double flow_time = 0;
    double tardiness = 0;
    double earliness = 0;
    double late_orders = 0;
    double broken_promises = 0;
    std::optional<double> max_lateness;
    for (const OrderEntry& owner : audit.orders) {
        if (owner.unplanned) ++unplanned;
        if (!owner.end) continue;
        const v1::Order& order = *owner.order;
        const auto past = [end = *owner.end](Time time) { return static_cast<double>(end - time); };
        const Time released = order.has_release() ? std::max(audit.now, to_time(order.release())) : audit.now;
        flow_time += weight_of(order) * std::max(0.0, past(released));
        if (order.has_deadline()) past_deadline += std::max(0.0, past(to_time(order.deadline())));
        if (order.has_promised() && past(to_time(order.promised())) > 0) broken_promises += weight_of(order);
        if (!order.has_due()) continue;
        const double lateness = past(to_time(order.due()));
        tardiness += weight_of(order) * std::max(0.0, lateness);
        earliness += weight_of(order) * std::max(0.0, -lateness);
        if (lateness > 0) late_orders += weight_of(order);
        max_lateness = std::max(max_lateness.value_or(lateness), lateness);
    }
    kpis.set_unplanned(unplanned);
    kpis.set_past_deadline(past_deadline);
    kpis.set_flow_time(flow_time);
    kpis.set_tardiness(tardiness);
    kpis.set_earliness(earliness);
    kpis.set_late_orders(late_orders);
    kpis.set_max_lateness(max_lateness.value_or(0));
    kpis.set_broken_promises(broken_promises);
}

void set_plain_figures(const Audit& audit, v1::Kpis& kpis) {
    std::uint32_t late = 0;
    Seconds time_late = 0;
    std::uint32_t missed_deadlines = 0;
    std::uint32_t broken_promises = 0;
    for (const OrderEntry& owner : audit.orders) {
        if (!owner.end) continue;
        const v1::Order& order = *owner.order;
        if (*owner.end > late_from(order)) {
            ++late;
            time_late += *owner.end - late_from(order);
        }
        if (order.has_deadline() && *owner.end > to_time(order.deadline())) ++missed_deadlines;
        if (order.has_promised() && *owner.end > to_time(order.promised())) ++broken_promises;
    }
    kpis.set_late_order_count(late);
    kpis.set_time_late(static_cast<double>(time_late));
    kpis.set_missed_deadline_count(missed_deadlines);
    kpis.set_broken_promise_count(broken_promises);
}

double discounted_completion_of(const Audit& audit) {
    const double rate = audit.scenario.plant().discount_rate() / kHour;
    double sum = 0;
    for (const OrderEntry& owner : audit.orders) {
        const Seconds until_end = std::max(audit.now, owner.end.value_or(audit.now)) - audit.now;
        sum -= weight_of(*owner.order) * std::expm1(-rate * static_cast<double>(until_end));
    }
    return sum;
}

}  // namespace

v1::Kpis figures_of(const Audit& audit) {
    v1::Kpis kpis;
    set_order_figures(audit, kpis);
    set_plain_figures(audit, kpis);
    kpis.set_makespan(static_cast<double>(audit.last_end - audit.now));
    kpis.set_setup_time(audit.setup_time);
    kpis.set_machine_time(audit.setup_time + audit.work_on_machines);
    kpis.set_cost(audit.cost);
    kpis.set_missed_pins(audit.missed_pins);
    kpis.set_exceeded_waits(static_cast<double>(audit.exceeded_waits));
    if (audit.scenario.plant().has_discount_rate()) kpis.set_discounted_completion(discounted_completion_of(audit));
    kpis.set_objective(objective_value(objective_of(audit.scenario.plant()), kpis));
    return kpis;
}

}  // namespace takt::checking
