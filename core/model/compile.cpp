#include "core/model/compile.h"

#include <fmt/core.h>

#include "core/model/defaults.h"
#include "core/model/limits.h"
#include "core/model/routing_compiler.h"

namespace takt {
namespace {

/// The stretch over which calendars are written out: from the oldest work under way to well past every date that
/// holds work back. Coarse, so that it stays the same from one event to the next.
Interval horizon_of(const v1::Scenario& scenario, Seconds length) {
    Interval span{to_time(scenario.now()), to_time(scenario.now())};
    const auto reach = [&](const google::protobuf::Timestamp& stamp) { span.end = std::max(span.end, to_time(stamp)); };
    for (const v1::Order& order : scenario.orders()) {
        reach(order.release());
        for (const v1::Step& step : order.steps()) reach(step.release());
        for (const v1::Pin& pin : order.pins()) reach(pin.start());
        for (const v1::Progress& fact : order.progress()) {
            if (is_running(fact)) span.start = std::min(span.start, to_time(fact.start()));
            if (is_setting_up(fact)) span.start = std::min(span.start, to_time(fact.setup_start()));
        }
    }
    for (const v1::Route& route : scenario.plant().routes()) {
        for (const v1::Step& step : route.steps()) reach(step.release());
    }
    for (const v1::Calendar& calendar : scenario.plant().calendars()) {
        for (const v1::Period& period : calendar.closed()) reach(period.end());
        for (const v1::Period& period : calendar.extra()) reach(period.end());
    }
    for (const v1::Material& material : scenario.materials()) {
        for (const auto& delivery : material.deliveries()) reach(delivery.time());
    }
    for (const v1::Downtime& downtime : scenario.downtimes()) reach(downtime.end());
    constexpr Seconds kGrain = 64 * kDay;
    span.end = std::min(span.end + length, to_time(scenario.now()) + limits::kLongestHorizon);
    return {(span.start / kGrain - 1) * kGrain, (span.end / kGrain + 1) * kGrain};
}

/// The most work and waiting that one machine or one order might have to get through.
Seconds heaviest_load(const Problem& problem) {
    Table<MachineIndex, double> machines(problem.machines.size());
    double heaviest = 0;
    for (const OrderRouting& routing : problem.routings) {
        double chain = 0;
        for (const OperationIndex operation : routing.operations) {
            Seconds longest = 0;
            for (const OptionIndex index : problem.operations[operation].options) {
                const Option& option = problem.options[index];
                longest = std::max(longest, option.setup + option.work);
                if (!option.machine || option.run_time->never_closes()) continue;
                heaviest = std::max(heaviest, machines[option.machine] += static_cast<double>(option.work));
            }
            chain += static_cast<double>(longest + problem.operations[operation].min_wait);
        }
        heaviest = std::max(heaviest, chain);
    }
    return static_cast<Seconds>(std::min(heaviest, 1e10));
}

/// Once the floor has reported on an order, only a route that has those steps will do; and best one with those
/// machines.
void keep_reported_routing(const v1::Order& order, std::vector<Routing>& routings) {
    const auto misfits = [&](Routing routing) {
        int count = 0;
        for (const v1::Progress& fact : order.progress()) {
            const int step = find_step(*routing.steps, fact.step());
            const auto is_there = [&](const v1::Option& option) { return option.machine() == fact.machine(); };
            if (step < 0) {
                count += order.progress_size() + 1;
            } else if (std::ranges::none_of(routing.steps->Get(step).options(), is_there)) {
                ++count;
            }
        }
        return count;
    };
    if (routings.size() > 1 && !order.progress().empty()) routings = {std::ranges::min(routings, {}, misfits)};
}

/// A pin on a step that only some of the routes have chooses among them.
void keep_pinned_routings(const v1::Order& order, std::vector<Routing>& routings) {
    for (const v1::Pin& pin : order.pins()) {
        const auto lacks_step = [&](Routing routing) { return find_step(*routing.steps, pin.step()) < 0; };
        if (!std::ranges::all_of(routings, lacks_step)) std::erase_if(routings, lacks_step);
    }
}

Order order_of(const v1::Order& source, Time now) {
    Order order{.source = &source, .release = now, .weight = weight_of(source)};
    if (source.has_release()) order.release = std::max(now, to_time(source.release()));
    if (source.has_due()) order.due = to_time(source.due());
    if (source.has_deadline()) order.deadline = to_time(source.deadline());
    for (const v1::Progress& fact : source.progress()) {
        if (is_done(fact)) order.done_by = std::max(order.done_by, to_time(fact.end()));
    }
    return order;
}

void compile_orders(Problem& problem, PlantCompiler& plant, const v1::Schedule& lots_from) {
    for (const v1::Order& source : problem.scenario->orders()) {
        problem.order_names.intern(source.id());
        problem.orders.add(order_of(source, problem.now));
    }
    Table<OrderIndex, std::vector<const v1::Operation*>> wished(problem.orders.size());
    if (std::ranges::any_of(problem.scenario->plant().routes(), &v1::Route::has_min_lot)) {
        for (const v1::Operation& row : lots_from.operations()) {
            const OrderIndex order = problem.order_names.find(row.order());
            if (order && !row.auxiliary()) wished[order].push_back(&row);
        }
    }
    problem.operations.reserve(lots_from.operations_size() * 5 / 4);
    problem.options.reserve(lots_from.operations_size() * 3);
    RoutingCompiler compiler(plant, problem);
    for (const OrderIndex index : problem.orders.indices()) {
        Order& order = problem.orders[index];
        std::vector<Routing> routings = plant.routings(*order.source);
        keep_reported_routing(*order.source, routings);
        keep_pinned_routings(*order.source, routings);
        const std::int32_t first_routing = problem.routings.size();
        const std::int32_t first_operation = problem.operations.size();
        for (const Routing routing : routings) compiler.add(index, routing, wished[index]);
        order.routings = problem.routings.since(first_routing);
        order.finished = !routings.empty();
        for (const OperationIndex operation : problem.operations.since(first_operation)) {
            order.finished = order.finished && problem.operations[operation].status == Status::kDone;
        }
        if (routings.empty()) {
            const std::string& route = order.source->route();
            order.fault = fmt::format("the plant has no route{} for product \"{}\"",
                                      route.empty() ? "" : fmt::format(" \"{}\"", route), order.source->product());
        }
    }
    compiler.link_operations();
}

/// An order in a ring of `after`, or behind one, can never start.
void link_orders(Problem& problem) {
    Table<OrderIndex, std::size_t> waiting(problem.orders.size());
    std::vector<OrderIndex> free;
    for (const OrderIndex index : problem.orders.indices()) {
        Order& order = problem.orders[index];
        for (const std::string& name : order.source->after()) {
            const OrderIndex earlier = problem.order_names.find(name);
            if (!earlier || order.finished) continue;
            order.after.push_back(earlier);
            problem.orders[earlier].followers.push_back(index);
        }
        waiting[index] = order.after.size();
        if (order.after.empty()) free.push_back(index);
    }
    while (!free.empty()) {
        const OrderIndex earlier = free.back();
        free.pop_back();
        for (const OrderIndex later : problem.orders[earlier].followers) {
            if (--waiting[later] == 0) free.push_back(later);
        }
    }
    for (Order& order : problem.orders) {
        const auto stuck = std::ranges::find_if(order.after, [&](OrderIndex other) { return waiting[other] > 0; });
        if (stuck == order.after.end()) continue;
        order.fault = fmt::format(R"(it comes after order "{}", from which the "after" lists lead round in a cycle)",
                                  problem.orders[*stuck].source->id());
    }
}

void list_facts(Problem& problem) {
    for (const OperationIndex operation : problem.operations.indices()) {
        if (problem.operations[operation].status != Status::kPlanned) problem.facts.push_back(operation);
    }
    std::ranges::stable_sort(problem.facts, {}, [&](OperationIndex index) {
        const Operation& operation = problem.operations[index];
        return std::pair(-static_cast<int>(operation.status),
                         operation.status == Status::kDone ? operation.fact.end : operation.fact.start);
    });
}

std::unique_ptr<const Problem> compile_within(const v1::Scenario& scenario, CalendarCache& calendars,
                                              const v1::Schedule& lots_from, Seconds horizon) {
    auto problem = std::make_unique<Problem>();
    problem->scenario = &scenario;
    problem->now = to_time(scenario.now());
    calendars.open(scenario.plant(), horizon_of(scenario, horizon));
    PlantCompiler plant(scenario, calendars, *problem);
    compile_orders(*problem, plant, lots_from);
    plant.compile_changeovers();
    link_orders(*problem);
    list_facts(*problem);
    return problem;
}

}  // namespace

std::unique_ptr<const Problem> compile(const v1::Scenario& scenario, CalendarCache& calendars,
                                       const v1::Schedule& lots_from) {
    constexpr Seconds kUsualHorizon = 1000 * kDay;
    // One shift on five days is a quarter of the week, and queues take as long again.
    constexpr Seconds kElapsedPerWorked = 8;
    auto problem = compile_within(scenario, calendars, lots_from, kUsualHorizon);
    if (scenario.plant().calendars().empty()) return problem;
    const Seconds needed = kElapsedPerWorked * heaviest_load(*problem);
    if (needed <= kUsualHorizon) return problem;
    return compile_within(scenario, calendars, lots_from, needed);
}

}  // namespace takt
