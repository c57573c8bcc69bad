#include "core/repair/expectations.h"

namespace takt {
namespace {

/// The latest end at which the order costs no more than `allowance` above what it does at `end`.
Time limit_of(const Weights& weights, const Order& order, Time end, double allowance) {
    const auto after = [&](Time from, double rate) {
        return rate * 1e9 <= allowance ? kNever : from + static_cast<Seconds>(allowance / rate);
    };
    const double early_rate = order.weight * weights.flow_time;
    const double late_rate = early_rate + order.weight * weights.tardiness + weights.max_lateness;
    Time limit = after(end, end > order.due ? late_rate : early_rate);
    if (end <= order.due && limit > order.due) {
        allowance -= early_rate * static_cast<double>(order.due - end) + order.weight * weights.late_orders;
        limit = allowance > 0 ? after(order.due, late_rate) : order.due;
    }
    if (end <= order.promised && order.weight * weights.broken_promises > allowance)
        limit = std::min(limit, order.promised);
    return std::min(limit, std::max(end, order.deadline));
}

}  // namespace

OrderEnds expected_ends(const TimedPlan& timed, const PlanAndTimes& published) {
    const Problem& problem = timed.problem();
    OrderEnds ends = timed.order_ends();
    std::vector<Time> soonest;
    for (const OrderIndex order : ends.indices()) {
        if (!timed.selection()[order]) continue;
        const Range<OperationIndex> operations = problem.routings[timed.selection()[order]].operations;
        Time end = problem.orders[order].done_by;
        soonest.clear();
        for (const OperationIndex index : operations) {
            const Operation& operation = problem.operations[index];
            Time ready = operation.release;
            for (const OperationIndex earlier : operation.predecessors) {
                ready =
                    std::max(ready, soonest[earlier.value - operations.first] + problem.operations[earlier].min_wait);
            }
            Time own = operation.has_started() ? operation.fact.end : published.timings[index].end;
            if (!operation.has_started() && !published.has_row(index)) own = kNever;
            if (!operation.has_started() && ready > published.timings[index].start) {
                own = timed.timing(index).end;
                for (const OptionIndex option : operation.options) {
                    own = std::min(own, problem.options[option].run_time->run(ready, problem.options[option].work).end);
                }
            }
            soonest.push_back(operation.has_started() || ready > published.timings[index].start ? own : kLongAgo);
            end = std::max(end, own);
        }
        if (end < kNever) ends[order] = end;
    }
    return ends;
}

OrderEnds limits_beyond(const Problem& problem, const OrderEnds& ends, double objective, double share) {
    Time last = kNever;
    if (problem.weights.makespan > 0) {
        // The makespan is one figure for all orders, so it gets far less than all their allowances together.
        constexpr double kShareForMakespan = 0.1;
        const double longer = kShareForMakespan * share * objective / problem.weights.makespan;
        last = std::ranges::max(ends) + static_cast<Seconds>(std::min(longer, 1e9));
    }
    const double allowance = share * objective / problem.orders.size();
    OrderEnds limits(problem.orders.size());
    for (const OrderIndex order : ends.indices()) {
        limits[order] = std::min(last, limit_of(problem.weights, problem.orders[order], ends[order], allowance));
    }
    return limits;
}

}  // namespace takt
