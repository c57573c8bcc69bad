#include "core/compile/problem_compiler.h"

#include <fmt/core.h>

#include "core/model/by_id.h"
#include "core/model/defaults.h"
#include "core/rules/setups/setups.h"

namespace takt {
namespace {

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
    if (source.has_promised()) order.promised = to_time(source.promised());
    for (const v1::Progress& fact : source.progress()) {
        if (is_done(fact)) order.done_by = std::max(order.done_by, to_time(fact.end()));
    }
    return order;
}

std::unique_ptr<Problem> empty_problem(const v1::Scenario& scenario) {
    auto problem = std::make_unique<Problem>();
    problem->scenario = &scenario;
    problem->now = to_time(scenario.now());
    return problem;
}

CalendarCache& opened(CalendarCache& calendars, const v1::Plant& plant, Interval horizon) {
    calendars.open(plant, horizon);
    return calendars;
}

void compile_covers(Problem& problem) {
    ById<const ChangeoverCover*> covers;
    for (const v1::Changeover& table : problem.scenario->plant().changeovers())
        covers[table.id()] = problem.storage.covers.emplace_back(std::make_shared<ChangeoverCover>(table)).get();
    for (Machine& machine : problem.machines) {
        const auto add = [&](const std::string& id) {
            if (const ChangeoverCover* const* cover = find_in(covers, id)) machine.covers.push_back(*cover);
        };
        add(machine.source->changeover());
        for (const std::string& id : machine.source->changeovers()) add(id);
    }
}

std::string lack_of_route(const v1::Order& order) {
    return fmt::format("the plant has no route{} for product \"{}\"",
                       order.route().empty() ? "" : fmt::format(" \"{}\"", order.route()), order.product());
}

}  // namespace

ProblemCompiler::ProblemCompiler(const v1::Scenario& scenario, CalendarCache& calendars, Seconds horizon_length)
    : problem_(empty_problem(scenario)),
      horizon_length_(horizon_length),
      horizon_(horizon_of(scenario, horizon_length)),
      plant_(opened(calendars, scenario.plant(), horizon_), *problem_),
      routings_(plant_, *problem_) {
    compile_covers(*problem_);
}

std::unique_ptr<ProblemCompiler> ProblemCompiler::compile(const v1::Scenario& scenario, CalendarCache& calendars,
                                                          const v1::Schedule& lots_from) {
    auto compiler = std::make_unique<ProblemCompiler>(scenario, calendars, kUsualHorizon);
    compiler->compile_orders(lots_from);
    if (compiler->has_room()) return compiler;
    // With some to spare for the orders to come.
    compiler = std::make_unique<ProblemCompiler>(scenario, calendars, compiler->length_.needed() / 4 * 5);
    compiler->compile_orders(lots_from);
    return compiler;
}

bool ProblemCompiler::reaches(const v1::Scenario& parts) const {
    const Interval needed = horizon_of(parts, horizon_length_);
    return horizon_.start <= needed.start && needed.end <= horizon_.end;
}

bool ProblemCompiler::has_room() const {
    return problem_->scenario->plant().calendars().empty() || length_.needed() <= horizon_length_;
}

void ProblemCompiler::compile_orders(const v1::Schedule& lots_from) {
    Problem& problem = *problem_;
    const auto& orders = problem.scenario->orders();
    for (const v1::Order& source : orders) problem.order_names.intern(source.id());
    problem.orders.assign(orders.size());
    Table<OrderIndex, std::vector<const v1::Operation*>> wished(orders.size());
    if (std::ranges::any_of(problem.scenario->plant().routes(), &v1::Route::has_min_lot)) {
        for (const v1::Operation& row : lots_from.operations()) {
            const OrderIndex order = problem.order_names.find(row.order());
            if (order && !row.auxiliary()) wished[order].push_back(&row);
        }
    }
    problem.operations.reserve(lots_from.operations_size() * 3 / 2);
    problem.options.reserve(lots_from.operations_size() * 4);
    for (const OrderIndex index : problem.orders.indices()) compile_order(index, orders[index.value], wished[index]);
    settle();
}

void ProblemCompiler::compile_order(OrderIndex index, const v1::Order& source,
                                    std::span<const v1::Operation* const> wished) {
    Problem& problem = *problem_;
    Order& order = problem.orders[index];
    // The links between orders are undone and made again together.
    Order renewed = order_of(source, problem.now);
    renewed.after = std::move(order.after);
    renewed.followers = std::move(order.followers);
    order = std::move(renewed);
    if (!source.after().empty()) dependants_.push_back(index);

    std::vector<Routing> routings = plant_.routings(source);
    keep_reported_routing(source, routings);
    keep_pinned_routings(source, routings);
    const std::int32_t first_routing = problem.routings.size();
    for (const Routing routing : routings) routings_.add(index, routing, wished);
    order.routings = problem.routings.since(first_routing);
    order.finished = !routings.empty();
    if (routings.empty()) order.fault = lack_of_route(source);
    for (const RoutingIndex routing : order.routings) {
        order.finished = order.finished && problem.routings[routing].unfinished == 0;
        length_.add(problem, problem.routings[routing]);
    }
    for (const OperationIndex operation : problem.operations_of(order)) {
        if (problem.operations[operation].status != Status::kPlanned) problem.facts.push_back(operation);
        if (problem.operations[operation].pinned_start < kNever) problem.pinned.push_back(operation);
    }
}

void ProblemCompiler::remove_order(OrderIndex index) {
    static const v1::Order no_order = [] {
        v1::Order gone;
        gone.set_hold(true);
        return gone;
    }();
    Order& order = problem_->orders[index];
    problem_->order_names.erase(order.source->id());
    order = {.source = &no_order, .after = std::move(order.after), .followers = std::move(order.followers)};
}

void ProblemCompiler::advance() {
    Problem& problem = *problem_;
    const Time now = to_time(problem.scenario->now());
    if (std::exchange(problem.now, now) == now) return;
    for (Order& order : problem.orders) order.release = std::max(order.release, now);
    for (Operation& operation : problem.operations) operation.release = std::max(operation.release, now);
}

void ProblemCompiler::settle() {
    Problem& problem = *problem_;
    if (std::exchange(families_in_tables_, problem.families.size()) != problem.families.size()) {
        Setups::compile_changeovers(problem);
    }
    link_orders();
    list_facts();
    ++problem.revision;
}

/// An order in a ring of `after`, or behind one, can never start.
void ProblemCompiler::link_orders() {
    if (dependants_.empty()) return;
    Problem& problem = *problem_;
    std::sort(dependants_.begin(), dependants_.end());
    dependants_.erase(std::unique(dependants_.begin(), dependants_.end()), dependants_.end());
    for (const OrderIndex index : dependants_) {
        for (const OrderIndex earlier : std::exchange(problem.orders[index].after, {}))
            problem.orders[earlier].followers.clear();
    }
    Table<OrderIndex, std::size_t> waiting(problem.orders.size());
    std::vector<OrderIndex> free;
    for (const OrderIndex index : dependants_) {
        Order& order = problem.orders[index];
        order.fault = order.routings.empty() && !order.source->id().empty() ? lack_of_route(*order.source) : "";
        for (const std::string& name : order.source->after()) {
            const OrderIndex earlier = problem.order_names.find(name);
            if (!earlier || order.finished) continue;
            order.after.push_back(earlier);
            if (problem.orders[earlier].followers.empty()) free.push_back(earlier);
            problem.orders[earlier].followers.push_back(index);
        }
        waiting[index] = order.after.size();
    }
    std::erase_if(free, [&](OrderIndex order) { return waiting[order] > 0; });
    while (!free.empty()) {
        const OrderIndex earlier = free.back();
        free.pop_back();
        for (const OrderIndex later : problem.orders[earlier].followers) {
            if (--waiting[later] == 0) free.push_back(later);
        }
    }
    for (const OrderIndex index : dependants_) {
        Order& order = problem.orders[index];
        const auto stuck = std::ranges::find_if(order.after, [&](OrderIndex other) { return waiting[other] > 0; });
        if (stuck == order.after.end()) continue;
        order.fault = fmt::format(R"(it comes after order "{}", from which the "after" lists lead round in a cycle)",
                                  problem.orders[*stuck].source->id());
    }
}

void ProblemCompiler::list_facts() {
    Problem& problem = *problem_;
    const auto is_replaced = [&](OperationIndex index) {
        const Operation& operation = problem.operations[index];
        return !problem.orders[operation.order].routings.contains(operation.routing);
    };
    std::erase_if(problem.facts, is_replaced);
    std::erase_if(problem.pinned, is_replaced);
    routings_.time_running_work(is_replaced);
    const auto place_in_list = [&](OperationIndex index) {
        const Operation& operation = problem.operations[index];
        const Time time = operation.status == Status::kDone ? operation.fact.end : operation.fact.start;
        // A load's first row has the most work.
        const Option& option = problem.options[operation.options[0]];
        const Seconds work = option.machine && problem.machines[option.machine].takes_loads ? option.work : 0;
        return std::tuple(-static_cast<int>(operation.status), time, -work, operation.order.value, index.value);
    };
    // Few have changed places since the last time.
    const auto unsorted = std::ranges::is_sorted_until(problem.facts, {}, place_in_list);
    std::ranges::sort(unsorted, problem.facts.end(), {}, place_in_list);
    std::ranges::inplace_merge(problem.facts, unsorted, {}, place_in_list);
}

}  // namespace takt
