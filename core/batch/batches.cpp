#include "core/batch/batches.h"

#include <fmt/core.h>

#include <set>

#include "proto/values/text.h"

namespace takt {

Batch batch_of(const Problem& problem, OperationIndex operation) {
    const OrderRouting& routing = problem.routings[problem.operations[operation].routing];
    return routing.route->min_lot() > 0 ? routing.operations
                                        : problem.lots[problem.operations[operation].lot].operations;
}

std::vector<Batch> batches_of(const Problem& problem, RoutingIndex routing) {
    std::vector<Batch> batches;
    const Range<OperationIndex> operations = problem.routings[routing].operations;
    for (std::int32_t next = operations.first; next < operations.last; next = batches.back().last) {
        batches.push_back(batch_of(problem, {next}));
    }
    return batches;
}

std::vector<Batch> batches_of(const Problem& problem, const Selection& selection) {
    std::vector<Batch> batches;
    for (const RoutingIndex routing : selection) {
        if (routing) std::ranges::copy(batches_of(problem, routing), std::back_inserter(batches));
    }
    return batches;
}

Table<OperationIndex, Seconds> lead_times(const Problem& problem) {
    Table<OperationIndex, Seconds> leads(problem.operations.size());
    for (OperationIndex index{problem.operations.size() - 1}; index; --index.value) {
        const Operation& operation = problem.operations[index];
        Seconds rest = 0;
        for (const OperationIndex later : operation.successors) {
            rest = std::max(rest, operation.min_wait + operation.transfer_out + leads[later]);
        }
        leads[index] = problem.least_work(index) + rest;
    }
    return leads;
}

Time latest_open_start(const Operation& operation, const Option& option, Time finish, Time now) {
    const WorkingTime& time = *option.run_time;
    const Seconds span = option.work + operation.transfer_out;
    const Seconds whole = operation.transfer_in + span;
    const bool may_pause = operation.pausable && whole == option.work && option.also.empty();
    while (!time.never_closes() && whole > 0 && finish - span >= now) {
        if (time.worked_by(finish) < whole) return now - span;
        const Time begin = time.start_at(time.worked_by(finish) - whole);
        if (may_pause || time.run(begin, whole).end == begin + whole) return begin + operation.transfer_in;
        // It spans a closure, so it has to end before the first one.
        time.for_each_piece(begin, 0, whole, [&](Interval piece) { finish = std::min(finish, piece.end); });
    }
    return finish - span;
}

std::unordered_map<std::string, int> recipe_depths(const v1::Scenario& scenario) {
    std::unordered_map<std::string, int> depths;
    for (const v1::Material& material : scenario.materials()) depths[material.id()] = 0;
    std::set<std::pair<std::string, std::string>> recipes;
    for (const v1::Route& route : scenario.plant().routes()) {
        for (const v1::Step& step : route.steps()) {
            for (const v1::Consume& consume : step.consumes()) {
                const bool counts = depths.contains(consume.material()) && consume.material() != route.product();
                if (counts) recipes.emplace(route.product(), consume.material());
            }
        }
    }
    // Deeper than any real recipe, so only a cycle gets there.
    constexpr int kDeepest = 32;
    for (bool has_changed = true; std::exchange(has_changed, false);) {
        for (const auto& [product, ingredient] : recipes) {
            const int depth = std::min(kDeepest, depths[product] + 1);
            if (depth <= depths[ingredient]) continue;
            depths[ingredient] = depth;
            has_changed = true;
        }
    }
    return depths;
}

Time end_of_day(const Zone& zone, Time time) { return zone.instant(cctz::civil_day(zone.local(time - 1)) + 1); }

std::string operation_name(const Problem& problem, OperationIndex operation) {
    const Operation& named = problem.operations[operation];
    const std::uint32_t lot = problem.lots[named.lot].number;
    return fmt::format("step {} of {}{}", quote(named.step->id()), quote(problem.orders[named.order].source->id()),
                       lot == 1 ? "" : fmt::format(" (lot {})", lot));
}

}  // namespace takt
