#include "core/repair/dead_ends.h"

#include "core/construct/pass.h"

namespace takt {
namespace {

constexpr std::int32_t kSmallPlant = 1000;

/// For each selected order among `tried`, the final obstacle that it meets alone, if any.
std::vector<Outcome> try_alone(TimedPlan& timed, const Selection& selection, const std::vector<OrderIndex>& tried) {
    const Problem& problem = timed.problem();
    timed.reset(selection);
    const Wishes wishes(problem, {});
    Units units(timed, OrderFlags(problem.orders.size(), 1), wishes.ranks);
    Pass pass(timed, units, wishes);
    std::vector<Outcome> outcomes;
    for (const OrderIndex order : tried) {
        Outcome outcome;
        for (const OperationIndex operation : problem.routings[selection[order]].operations) {
            if (outcome && !timed.is_placed(operation))
                outcome = pass.place_unit(units.operations(units.unit_of(operation)));
        }
        outcomes.push_back(outcome.is_final() ? outcome : Outcome());
        timed.rewind(0);
    }
    return outcomes;
}

}  // namespace

Exclusions DeadEnds::hopeless_orders(TimedPlan& timed, const Plan& published) {
    const Problem& problem = timed.problem();
    Exclusions excluded;
    if (problem.operations.size() <= kSmallPlant) return excluded;
    std::vector<OrderIndex> suspects;
    for (const OrderIndex index : problem.orders.indices()) {
        if (published.selection[index] || published.reasons[index].empty()) continue;
        const Order& order = problem.orders[index];
        if (order.source->hold() || !order.fault.empty()) continue;
        if (const auto known = reasons_.find(order.source->id()); known != reasons_.end()) {
            excluded.emplace_back(index, known->second);
        } else if (quickest_routing(problem, index, {})) {
            suspects.push_back(index);
        }
    }
    Selection selection = published.selection;
    std::unordered_map<std::int32_t, std::vector<RoutingIndex>> failed;
    OrderFlags is_slow(problem.orders.size());
    while (!suspects.empty()) {
        for (const OrderIndex order : suspects)
            selection[order] = quickest_routing(problem, order, failed[order.value]);
        const std::vector<OrderIndex> tried = std::exchange(suspects, {});
        const std::vector<Outcome> outcomes = try_alone(timed, selection, tried);
        for (std::size_t at = 0; at < tried.size(); ++at) {
            const OrderIndex order = tried[at];
            if (outcomes[at]) continue;
            if (outcomes[at].is(Obstacle::Kind::kDeadEnd)) is_slow[order] = 1;
            failed[order.value].push_back(selection[order]);
            if (quickest_routing(problem, order, failed[order.value])) {
                suspects.push_back(order);
                continue;
            }
            excluded.emplace_back(order, describe(problem, outcomes[at]));
            if (is_slow[order] != 0) reasons_[problem.orders[order].source->id()] = excluded.back().second;
        }
    }
    return excluded;
}

}  // namespace takt
