#include "core/compile/routing_compiler.h"

#include <fmt/core.h>

#include <cmath>
#include <unordered_map>

#include "core/model/defaults.h"
#include "core/model/quantities.h"
#include "core/rules/all_rules.h"
#include "proto/values/decimal.h"

namespace takt {
namespace {

Status status_of(const v1::Progress* fact) {
    if (fact == nullptr) return Status::kPlanned;
    if (is_done(*fact)) return Status::kDone;
    if (is_running(*fact)) return Status::kRunning;
    return is_setting_up(*fact) ? Status::kSettingUp : Status::kPlanned;
}

const v1::Machine* source_of(const Problem& problem, MachineIndex machine) {
    return machine ? problem.machines[machine].source : nullptr;
}

}  // namespace

void RoutingCompiler::add(OrderIndex order, Routing routing, std::span<const v1::Operation* const> wished) {
    const v1::Order& source = *problem_.orders[order].source;
    const RouteTemplate& route = plant_.route_template(source, routing);
    OrderRouting compiled{.order = order, .route = routing.route};
    const bool free_lots = compiled.has_free_lots();
    Cut cut = free_lots ? cut_free_lots(source, routing, wished) : cut_fixed_lots(source, routing, route.graph);
    pins_.clear();
    for (const v1::Pin& pin : source.pins()) pins_.try_emplace({pin.step(), lot_of(pin), part_of(pin)}, &pin);

    const std::int32_t first = problem_.operations.size();
    for (const Cut::Piece& piece : cut.pieces) add_operation(compiled, route.steps[piece.step], piece);
    compiled.operations = problem_.operations.since(first);
    compiled.output = cut.output;
    link(cut, compiled);
    add_lots(cut, compiled.operations, free_lots);
    AllRules::compile_routing(problem_, compiled);
    problem_.routings.add(std::move(compiled));
}

void RoutingCompiler::add_operation(OrderRouting& routing, const StepTemplate& step, const Cut::Piece& piece) {
    const Order& order = problem_.orders[routing.order];
    const OperationIndex index = problem_.operations.add(step.pattern);
    Operation& operation = problem_.operations[index];
    operation.order = routing.order;
    operation.routing = {problem_.routings.size()};
    operation.status = status_of(piece.fact);
    operation.quantity = piece.quantity;
    if (piece.fact != nullptr && !is_done(*piece.fact)) {
        operation.had_begun = is_paused(*piece.fact);
        operation.is_rework = piece.fact->has_rework();
        operation.quantity = open_quantity_of(*piece.fact, piece.quantity);
        operation.quantity_done = std::max(0.0, piece.quantity - operation.quantity);
    }
    operation.part = piece.part;
    operation.setup_state.family = problem_.families.intern(
        family_of(*order.source, *routing.route, *operation.step), [&](const std::string& name) -> const std::string& {
            return attribute_of(*order.source, *routing.route, *operation.step, name);
        });
    operation.release = std::max(operation.release, order.release);
    routing.unfinished += operation.status != Status::kDone ? 1 : 0;

    const auto pinned =
        operation.has_started() ? pins_.end() : pins_.find({operation.step->id(), piece.lot, std::max(1U, piece.part)});
    const v1::Pin* pin = pinned != pins_.end() ? pinned->second : nullptr;
    if (pin != nullptr && pin->has_start()) {
        operation.pinned_start = to_time(pin->start());
        operation.release = std::max(operation.release, operation.pinned_start);
    }
    const std::int32_t first_option = problem_.options.size();
    if (operation.status == Status::kPlanned) {
        add_options(operation, step, pin);
    } else {
        add_reported_option(operation, step, *piece.fact);
    }
    operation.options = problem_.options.since(first_option);
    if (operation.status == Status::kSettingUp) operation.fact.start = to_time(piece.fact->setup_start());
    if (operation.has_started()) {
        const v1::Progress& fact = *piece.fact;
        operation.fact = {to_time(fact.has_start() ? fact.start() : fact.end()), to_time(fact.end())};
        if (operation.status == Status::kRunning) running_.emplace_back(index, &fact);
    } else if (!step.fault.empty()) {
        routing.fault = step.fault;
    } else if (operation.options.empty() && pin != nullptr) {
        routing.fault = fmt::format(R"(step "{}" is pinned to machine "{}", which cannot do it: unpin it)",
                                    operation.step->id(), pin->machine());
    }
}

void RoutingCompiler::add_options(const Operation& operation, const StepTemplate& step, const v1::Pin* pin) {
    for (const StepTemplate::OptionTemplate& offered : step.options) {
        const bool is_allowed = pin == nullptr || (pin->machine() == offered.source->machine() &&
                                                   (pin->option().empty() || pin->option() == offered.source->id()));
        if (is_allowed && (offered.fault.empty() || !step.fault.empty())) add_option(operation, offered);
    }
}

void RoutingCompiler::add_reported_option(const Operation& operation, const StepTemplate& step,
                                          const v1::Progress& fact) {
    const v1::Option* source = find_option(*operation.step, fact.machine(), fact.option());
    if (source == nullptr) source = find_option(*operation.step, fact.machine(), "");
    const auto offered = std::ranges::find(step.options, source, &StepTemplate::OptionTemplate::source);
    if (offered != step.options.end()) {
        add_option(operation, *offered);
        return;
    }
    Option option = plant_.improvised_option(*operation.step, problem_.machine_names.find(fact.machine()));
    // The standard time is the best guess at running work. Work yet to start is only ever given its option's.
    if (operation.has_started() && !operation.step->options().empty()) {
        option.work = work_of(operation.step->options(0), source_of(problem_, option.machine), operation.quantity);
    }
    problem_.options.add(option);
    problem_.option_sources.add(&v1::Option::default_instance());
}

void RoutingCompiler::add_option(const Operation& operation, const StepTemplate::OptionTemplate& offered) {
    Option option = offered.common;
    option.work = work_of(*offered.source, source_of(problem_, option.machine), operation.quantity);
    const std::int32_t first = problem_.auxiliaries.size();
    for (const Auxiliary& auxiliary : offered.also) problem_.auxiliaries.add(auxiliary);
    option.also = problem_.auxiliaries.since(first);
    problem_.options.add(option);
    problem_.option_sources.add(offered.source);
}

void RoutingCompiler::time_running_work(const std::function<bool(OperationIndex)>& is_replaced) {
    std::erase_if(running_, [&](const auto& running) { return is_replaced(running.first); });
    for (const auto& [index, fact] : running_) {
        Operation& operation = problem_.operations[index];
        operation.fact.end = std::max(running_end(operation, *fact), end_after_last_pieces(index));
    }
}

/// For work that the floor began beside an earlier step which is paused, or sends nothing ahead by its route. The
/// overlap rule sees to the rest. Running work has no links, so that step is found by its place in the route.
Time RoutingCompiler::end_after_last_pieces(OperationIndex index) const {
    const Operation& later = problem_.operations[index];
    const OrderRouting& routing = problem_.routings[later.routing];
    if (routing.has_free_lots()) return kLongAgo;
    const Option& option = problem_.options[later.options[0]];
    Time end = kLongAgo;
    for (const OperationIndex other : Range<OperationIndex>{problem_.lots[later.lot].operations.first, index.value}) {
        const Operation& earlier = problem_.operations[other];
        const bool is_beside = earlier.status == Status::kRunning && !earlier.step->has_send_ahead();
        if (earlier.step == later.step || !(is_beside || earlier.had_begun)) continue;
        const Steps& steps = problem_.steps_of(routing);
        const Predecessors before(steps);
        if (!before.is_chain() &&
            std::ranges::count(before[find_step(steps, later.step->id())], find_step(steps, earlier.step->id())) == 0)
            continue;
        const Time arrival =
            earlier.min_wait + (is_beside ? earlier.fact.end : problem_.now + problem_.least_work(other));
        const v1::Option& source = *problem_.option_sources[later.options[0]];
        const v1::Machine* machine = source_of(problem_, option.machine);
        const Seconds last_piece =
            work_of(source, machine, later.quantity) - work_of(source, machine, decimal::less(later.quantity, 1));
        const Time done = last_piece > 0 ? option.run_time->run(arrival, last_piece).end : arrival;
        end = std::max(end, done < kNever ? done : arrival + last_piece);
    }
    return end;
}

Time RoutingCompiler::running_end(const Operation& operation, const v1::Progress& fact) const {
    const Option& option = problem_.options[operation.options[0]];
    Time from = operation.fact.start;
    Seconds left = option.work;
    if ((fact.has_good() || fact.has_scrap()) && operation.quantity > 0) {
        from = std::max(from, fact.has_reported() ? to_time(fact.reported()) : problem_.now);
        const double unreported = std::max(0.0, operation.quantity - fact.good() - fact.scrap());
        left = static_cast<Seconds>(std::ceil(static_cast<double>(left) * unreported / operation.quantity - 1e-6));
    }
    const Time end = left > 0 ? option.run_time->run(from, left).end : from;
    // The work is a fact even where the calendar never opens again.
    return std::max(problem_.now, end < kNever ? end : from + left);
}

void RoutingCompiler::link(Cut& cut, const OrderRouting& routing) {
    if (cut.links.empty()) return;
    std::vector<OperationIndex>& storage = problem_.storage.links.emplace_back();
    storage.reserve(2 * cut.links.size());
    using Link = std::pair<int, int>;
    const auto fill = [&](int Link::*owner, int Link::*other, std::span<const OperationIndex> Operation::*list) {
        if (!std::ranges::is_sorted(cut.links, {}, owner)) std::ranges::stable_sort(cut.links, {}, owner);
        for (const Link& link : cut.links) {
            std::span<const OperationIndex>& span = problem_.operations[routing.operations[link.*owner]].*list;
            storage.push_back(routing.operations[link.*other]);
            span = std::span(storage).last(span.size() + 1);
        }
    };
    fill(&Link::second, &Link::first, &Operation::predecessors);
    fill(&Link::first, &Link::second, &Operation::successors);
    if (routing.has_free_lots()) return;
    for (const Link& link : cut.links) {
        problem_.operations[routing.operations[link.first]].may_block =
            !cut.pieces[link.first].moved_on || problem_.operations[routing.operations[link.first]].feeds_next;
    }
}

void RoutingCompiler::add_lots(const Cut& cut, Range<OperationIndex> operations, bool free_lots) {
    std::unordered_map<std::uint32_t, LotIndex> free_by_number;
    LotIndex latest;
    for (std::int32_t offset = 0; offset < operations.size(); ++offset) {
        const std::uint32_t number = cut.pieces[offset].lot;
        // A fixed lot's operations stand together, so only the latest lot can be this one.
        LotIndex& lot = free_lots ? free_by_number[number] : latest;
        if (lot && problem_.lots[lot].number != number) lot = {};
        if (!lot) lot = problem_.lots.add({number, {operations[offset].value, 0}, cut.pieces[offset].output});
        problem_.lots[lot].operations.last = operations[offset].value + 1;
        problem_.operations[operations[offset]].lot = lot;
    }
}

}  // namespace takt
