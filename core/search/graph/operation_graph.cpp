#include "core/search/graph/operation_graph.h"

#include "core/model/quantities.h"
#include "core/plan/objective.h"

namespace takt::graph {
namespace {

/// Far above what any weight makes of an hour, so that deadlines and pins come first.
float overriding_slope(const Problem& problem) {
    const Weights& weights = problem.weights;
    const double usual = weights.tardiness + weights.flow_time + weights.makespan + weights.max_lateness +
                         weights.setup_time + weights.machine_time + (weights.late_orders + weights.cost) / kHour;
    return static_cast<float>(100 * std::max(usual, 1e-6));
}

Seconds plan_length(const OpenWork& open_work) {
    TimedPlan timed(open_work.problem());
    timed.load(open_work.best());
    Time end = open_work.problem().now;
    for (const Choice& choice : open_work.open()) end = std::max(end, timed.timing(choice.operation).end);
    return end - open_work.problem().now;
}

}  // namespace

bool OperationGraph::can_hold(const OpenWork& open_work) {
    const auto is_huge = [](const Option& option) { return option.setup + option.work > kFarthestTick / 2; };
    return std::ranges::none_of(open_work.problem().options, is_huge) && plan_length(open_work) < kFarthestTick / 4;
}

OperationGraph::OperationGraph(const OpenWork& open_work)
    : problem_(open_work.problem()),
      selection_(open_work.best().selection),
      length_(static_cast<Tick>(plan_length(open_work))),
      horizon_(static_cast<Tick>(2 * length_ + 14 * kDay)),
      indices_(problem_.operations.size(), kNoOperation),
      order_ends_(problem_.orders.size(), kNoOperation),
      setup_price_(static_cast<float>(problem_.weights.setup_time + problem_.weights.machine_time)),
      work_price_(static_cast<float>(problem_.weights.machine_time)),
      cost_price_(static_cast<float>(problem_.weights.cost)) {
    const TimedPlan& history = open_work.history();
    for (const MachineIndex machine : problem_.machines.indices()) {
        origins_.add({tick_of(history.free_at(machine)),
                      history.setup_state(machine),
                      {},
                      clock_of(problem_.machines[machine].open)});
    }
    for (const Choice& choice : open_work.frozen()) {
        if (const MachineIndex machine = problem_.options[choice.option].machine)
            origins_[machine].last = choice.operation;
    }
    Table<OrderIndex, std::int32_t> open_operations(problem_.orders.size());
    for (const Choice& choice : open_work.open()) ++open_operations[problem_.operations[choice.operation].order];
    operations_.reserve(open_work.open().size() + problem_.orders.size());
    Seconds work = 0;
    Seconds setup = 0;
    Table<MachineIndex, Origin> machines = origins_;
    for (const Choice& choice : open_work.open()) {
        add_operation(open_work, choice.operation);
        const Option& option = problem_.options[choice.option];
        work += option.work;
        if (option.machine) {
            const SetupState state = operations_.back().state;
            setup +=
                problem_
                    .setup(option.machine, option.setup, std::exchange(machines[option.machine].state, state), state)
                    .time;
        }
        const OrderIndex order = problem_.operations[choice.operation].order;
        if (--open_operations[order] == 0) order_ends_[order] = end_order(open_work, order);
    }
    mean_work_ = static_cast<Tick>(1 + work / std::ssize(open_work.open()));
    mean_setup_ = static_cast<float>(setup) / static_cast<float>(open_work.open().size());
    never_closes_ = clocks_.empty();
    const auto is_cornered = [&](const GraphOperation& operation) {
        return operation.options[0].hold != Hold::kNone && operations_[operation.successors[0]].options.size() == 1;
    };
    deadlocks_easily_ = 4 * std::ranges::count_if(operations_, is_cornered) > std::ssize(operations_);
    measure_costs();
}

const Clock* OperationGraph::clock_of(const WorkingTime* time) {
    if (time->never_closes() && time->run(problem_.now, 1).start == problem_.now) return &wall_;
    auto known = clocks_.find(time);
    if (known == clocks_.end()) {
        const Intervals open = time->within({problem_.now, problem_.now + horizon_});
        known = clocks_.try_emplace(time, open, problem_.now, horizon_).first;
    }
    return &known->second;
}

GraphOption OperationGraph::option_of(const Operation& step, OptionIndex index) {
    const Option& source = problem_.options[index];
    const WorkingTime* time = source.machine ? problem_.machines[source.machine].open : source.run_time;
    const bool is_plain = source.run_time == time && source.setup_time == time && !step.attached_setup &&
                          (step.pausable || time->never_closes());
    GraphOption option{index,          source.machine, static_cast<Tick>(source.setup), static_cast<Tick>(source.work),
                       clock_of(time), is_plain};
    const std::span<const ResourceUse> uses = source.needs != nullptr ? source.needs->uses : step.uses;
    for (const ResourceUse& use : uses) {
        const bool takes_it_all = 2 * use.amount > problem_.resources[use.resource].capacity;
        if (!option.tool && takes_it_all && use.phase == Phase::kRun && use.from == 0 && use.to >= source.work)
            option.tool = use.resource;
    }
    option.has_tool_in_setup = option.tool && std::ranges::any_of(uses, [&](const ResourceUse& use) {
                                   return use.resource == option.tool && use.phase == Phase::kSetup;
                               });
    if (index.value < problem_.overlap_work.size()) {
        const OverlapWork& overlap = problem_.overlap_work[index];
        option.work_after_first = static_cast<Tick>(step.sends_ahead ? source.work - overlap.first_pieces : 0);
        option.work_before_last = static_cast<Tick>(source.work - overlap.last_pieces);
    }
    if (!source.machine) return option;
    const Machine& machine = problem_.machines[source.machine];
    if (step.may_block && step.successors.size() == 1 && step.feeds_next) {
        option.hold = Hold::kUntilNextEnds;
    } else if (step.may_block && step.successors.size() == 1 && machine.has_buffer && machine.buffer == 0) {
        option.hold = Hold::kUntilNextStarts;
    } else if (machine.takes_loads && !(step.may_block && machine.has_buffer)) {
        const double size = size_in_load(*problem_.option_sources[index], step.quantity);
        option.load_share = static_cast<float>(std::max(size / machine.source->load().capacity(), 1e-9));
    }
    return option;
}

void OperationGraph::measure_costs() {
    const Weights& weights = problem_.weights;
    double order_weights = 0;
    double orders = 0;
    for (GraphIndex id = 0; id < std::ssize(operations_); ++id) {
        GraphOperation& operation = operations_[id];
        operation.order_end = operation.source ? order_ends_[problem_.operations[operation.source].order] : id;
        for (const GraphOption& option : operation.options) {
            const Machine* machine = option.machine ? &problem_.machines[option.machine] : nullptr;
            if (machine == nullptr || machine->buffer == 0 || operation.successors.size() != 1) continue;
            GraphOperation& later = operations_[operation.successors[0]];
            // Lots do not come evenly, so a buffer is full before its places' worth of time has passed.
            const Seconds filled = Seconds{machine->buffer} * mean_work_ * 7 / 10;
            if (later.source) later.patience = static_cast<Tick>(std::min<Seconds>(later.patience, filled));
        }
        if (operation.ends || !operation.costs.hinges.empty()) costly_operations_.push_back(id);
        order_weights += operation.ends ? problem_.orders[operation.ends].weight : 0;
        orders += operation.ends ? 1 : 0;
    }
    // A longest path is one among many, so most delays leave it alone.
    constexpr double kShareOfLongest = 0.2;
    const double slope = order_weights / orders * (weights.tardiness + weights.flow_time + weights.late_orders / kDay) +
                         kShareOfLongest * (weights.makespan + weights.max_lateness);
    const double direct = direct_cost(mean_setup_, static_cast<float>(mean_work_) / 4) + weights.cost;
    usual_loss_ = static_cast<float>(std::max({slope * mean_work_, direct / 4, 1e-9}));
}

void OperationGraph::add_operation(const OpenWork& open_work, OperationIndex index) {
    const Operation& step = problem_.operations[index];
    const GraphIndex id = indices_[index] = static_cast<GraphIndex>(operations_.size());
    GraphOperation& operation = operations_.emplace_back();
    operation.source = index;
    operation.state = step.setup_state;
    operation.release = tick_of(open_work.ready(index));
    operation.wait = step.successors.empty() ? 0 : static_cast<Tick>(step.min_wait);
    const Disturbance::Place& place = open_work.disturbance().place(index);
    operation.home = place.machine;
    operation.home_previous = place.previous;
    operation.disturbance = static_cast<float>(open_work.stability() * place.weight);
    operation.load_family = problem_.families.family_alone(step.setup_state.family);
    for (const OptionIndex option : step.options) {
        operation.options.push_back(option_of(step, option));
        has_holds_ = has_holds_ || operation.options.back().hold != Hold::kNone;
    }
    operation.fastest = static_cast<std::int32_t>(std::ranges::min_element(operation.options, {}, &GraphOption::work) -
                                                  operation.options.begin());
    for (const OperationIndex earlier : step.predecessors) {
        const Operation& before = problem_.operations[earlier];
        const Seconds patience = std::min(before.max_wait, before.shelf_life - problem_.least_work(index));
        operation.patience = static_cast<Tick>(std::clamp<Seconds>(patience, 0, operation.patience));
        operation.follows_overlap = operation.follows_overlap || before.sends_ahead;
    }
    if (step.pinned_start == step.release) {
        const Option& source = problem_.options[step.options[0]];
        const float slope = 10 * overriding_slope(problem_);
        operation.costs.hinges.push_back(
            {tick_of(source.run_time->run(step.pinned_start, source.work).end), slope, slope * kHour});
    }
    for (const OperationIndex earlier : step.predecessors) connect(indices_[earlier], id);
    if (!operation.predecessors.empty()) return;
    for (const OrderIndex earlier : problem_.orders[step.order].after) connect(order_ends_[earlier], id);
}

void OperationGraph::connect(GraphIndex earlier, GraphIndex later) {
    if (earlier == kNoOperation) return;
    operations_[earlier].successors.push_back(later);
    operations_[later].predecessors.push_back(earlier);
}

GraphIndex OperationGraph::end_order(const OpenWork& open_work, OrderIndex index) {
    std::vector<GraphIndex> last_operations;
    for (const OperationIndex step : problem_.routings[open_work.best().selection[index]].operations) {
        if (indices_[step] != kNoOperation && problem_.operations[step].successors.empty())
            last_operations.push_back(indices_[step]);
    }
    GraphIndex end = last_operations.front();
    if (last_operations.size() > 1) {
        end = static_cast<GraphIndex>(operations_.size());
        GraphOperation& join = operations_.emplace_back();
        join.release = std::max(0, tick_of(open_work.history().order_end(index)));
        join.options.push_back({.clock = &wall_});
        for (const GraphIndex last : last_operations) {
            connect(last, end);
            operations_[last].share = 1.0F / static_cast<float>(last_operations.size());
        }
    }
    const Order& order = problem_.orders[index];
    const Weights& weights = problem_.weights;
    const auto weighted = [&](double weight) { return static_cast<float>(order.weight * weight); };
    GraphOperation& operation = operations_[end];
    operation.ends = index;
    operation.due = tick_of(order.due);
    operation.costs.rate = weighted(weights.flow_time);
    if (order.due < kNever && weights.tardiness + weights.late_orders > 0) {
        operation.costs.hinges.push_back(
            {tick_of(order.due), weighted(weights.tardiness), weighted(weights.late_orders)});
    }
    for_each_end_charge(weights, order, [&](const EndCharge& charge) {
        operation.costs.hinges.push_back(
            {tick_of(charge.at), static_cast<float>(charge.slope), static_cast<float>(charge.step)});
    });
    if (order.deadline < kNever)
        operation.costs.hinges.push_back({tick_of(order.deadline), overriding_slope(problem_)});
    return end;
}

EndCosts OperationGraph::lot_costs(const GraphOperation& operation) const {
    EndCosts costs = operation.costs;
    if (operation.share == 0) return costs;
    const EndCosts& whole = operations_[operation.successors[0]].costs;
    costs.rate += operation.share * whole.rate;
    for (const Hinge& hinge : whole.hinges)
        costs.hinges.push_back({hinge.at, operation.share * hinge.slope, operation.share * hinge.step});
    return costs;
}

Finish OperationGraph::finish_by_calendar(const GraphOperation& operation, const GraphOption& option, Tick setup,
                                          Tick ready, Tick free) const {
    const Operation& step = problem_.operations[operation.source];
    const Option& source = problem_.options[option.source];
    Time from = problem_.now + free;
    if (setup > 0) {
        // A first step's parts are there at once, whenever it is released.
        const bool waits_for_parts = step.attached_setup && !step.predecessors.empty();
        from = source.setup_time->run(waits_for_parts ? std::max(from, problem_.now + ready) : from, setup).end;
    }
    from = std::max(from, problem_.now + ready);
    const Tick end = tick_of(step.pausable ? source.run_time->run(from, option.work).end
                                           : source.run_time->fit(from, 0, option.work) + option.work);
    return {end, option.clock->worked_by(end)};
}

}  // namespace takt::graph
