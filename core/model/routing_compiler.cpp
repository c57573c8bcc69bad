#include "core/model/routing_compiler.h"

#include <fmt/core.h>

#include <cmath>

#include "core/model/defaults.h"
#include "proto/values/decimal.h"

namespace takt {
namespace {

Status status_of(const v1::Progress* fact) {
    if (fact == nullptr) return Status::kPlanned;
    if (is_done(*fact)) return Status::kDone;
    if (is_running(*fact)) return Status::kRunning;
    return is_setting_up(*fact) ? Status::kSettingUp : Status::kPlanned;
}

const v1::Pin* pin_for(const v1::Order& order, const v1::Step& step, std::uint32_t lot) {
    for (const v1::Pin& pin : order.pins()) {
        if (lot_of(pin) == lot && pin.step() == step.id()) return &pin;
    }
    return nullptr;
}

bool any_stack(std::span<const ResourceUse> uses) {
    for (auto first = uses.begin(); first != uses.end(); ++first) {
        const auto alike = [&](const ResourceUse& other) {
            return other.resource == first->resource && other.phase == first->phase;
        };
        if (std::any_of(first + 1, uses.end(), alike)) return true;
    }
    return false;
}

}  // namespace

void RoutingCompiler::add(OrderIndex order, Routing routing, std::span<const v1::Operation* const> wished) {
    const v1::Order& source = *problem_.orders[order].source;
    const RouteTemplate& route = plant_.route_template(source, routing);
    const bool free_lots = routing.route->min_lot() > 0;
    const Cut cut = free_lots ? cut_free_lots(source, routing, wished) : cut_fixed_lots(source, routing, route.graph);

    OrderRouting compiled{.route = routing.route};
    const std::int32_t first = problem_.operations.size();
    for (const Cut::Piece& piece : cut.pieces) {
        const v1::Step& step = routing.steps->Get(piece.step);
        const StepTemplate& shared = route.steps[piece.step];
        Operation operation = make_operation(problem_.orders[order], *routing.route, step, piece);
        operation.order = order;
        operation.routing = {problem_.routings.size()};
        operation.setup_state.kind = shared.kind;
        operation.run = shared.run;
        operation.uses = shared.uses;
        operation.uses_stack = any_stack(operation.uses);

        const v1::Pin* pin = operation.has_started() ? nullptr : pin_for(source, step, piece.lot);
        if (pin != nullptr && pin->has_start()) {
            operation.pinned_start = to_time(pin->start());
            operation.release = std::max(operation.release, operation.pinned_start);
        }
        const std::string* machine = pin != nullptr ? &pin->machine() : nullptr;
        add_options(operation, shared, operation.status == Status::kPlanned ? machine : &piece.fact->machine());
        if (operation.status != Status::kPlanned) set_fact(operation, *piece.fact);
        if (!operation.has_started() && !shared.fault.empty()) {
            compiled.fault = shared.fault;
        } else if (operation.options.empty() && pin != nullptr) {
            compiled.fault = fmt::format(R"(step "{}" is pinned to machine "{}", which cannot do it: unpin it)",
                                         step.id(), pin->machine());
        }
        problem_.operations.add(operation);
    }
    compiled.operations = problem_.operations.since(first);
    for (const auto& [earlier, later] : cut.links) {
        link(compiled.operations[earlier], compiled.operations[later], cut.pieces[earlier], free_lots);
        add_transfer_demands(problem_.operations[compiled.operations[later]], route.steps[cut.pieces[earlier].step]);
    }
    add_lots(cut, compiled.operations, free_lots);
    add_outputs(source, routing, compiled.operations);
    problem_.routings.add(std::move(compiled));
}

Operation RoutingCompiler::make_operation(const Order& order, const v1::Route& route, const v1::Step& step,
                                          const Cut::Piece& piece) {
    Operation operation{.status = status_of(piece.fact), .step = &step, .quantity = piece.quantity};
    operation.setup_state.family = plant_.family(family_of(*order.source, route, step));
    operation.pausable = is_pausable(step);
    operation.attached_setup = step.attached_setup();
    operation.release = step.has_release() ? std::max(order.release, to_time(step.release())) : order.release;
    operation.min_wait = to_seconds(step.min_wait());
    if (step.has_max_wait()) operation.max_wait = std::max(operation.min_wait, step.max_wait().seconds());
    if (operation.has_started() || step.consumes().empty()) return operation;

    std::vector<Draw>& draws = problem_.storage.draws.emplace_back();
    for (const v1::Consume& consume : step.consumes()) {
        const Draw draw{plant_.material(consume.material()),
                        consume.quantity() + operation.quantity * consume.per_unit()};
        if (!draw.material || draw.quantity <= 0) continue;
        const auto same = std::ranges::find(draws, draw.material, &Draw::material);
        if (same == draws.end()) {
            draws.push_back(draw);
        } else {
            same->quantity += draw.quantity;
        }
    }
    operation.draws = draws;
    return operation;
}

void RoutingCompiler::add_options(Operation& operation, const StepTemplate& step, const std::string* machine) {
    const std::int32_t first = problem_.options.size();
    for (const StepTemplate::OptionTemplate& offered : step.options) {
        if (machine == nullptr || *machine == offered.source->machine()) add_option(operation, offered);
    }
    if (problem_.options.size() == first && machine != nullptr && operation.status != Status::kPlanned) {
        Option option = plant_.improvised_option(*operation.step, problem_.machine_names.find(*machine));
        // The standard time is the best guess at running work. Work yet to start is only ever given its option's.
        if (operation.has_started() && !operation.step->options().empty()) {
            const v1::Option& standard = operation.step->options(0);
            option.work = decimal::work(standard.time(), operation.quantity, standard.time_per_unit());
        }
        problem_.options.add(option);
    }
    operation.options = problem_.options.since(first);
}

void RoutingCompiler::add_option(const Operation& operation, const StepTemplate::OptionTemplate& offered) {
    Option option = offered.common;
    option.work = decimal::work(offered.source->time(), operation.quantity, offered.source->time_per_unit());
    const std::int32_t first = problem_.auxiliaries.size();
    for (const Auxiliary& auxiliary : offered.also) problem_.auxiliaries.add(auxiliary);
    option.also = problem_.auxiliaries.since(first);
    problem_.options.add(option);
}

void RoutingCompiler::set_fact(Operation& operation, const v1::Progress& fact) const {
    if (operation.status == Status::kSettingUp) {
        operation.fact.start = to_time(fact.setup_start());
        return;
    }
    operation.fact = {to_time(fact.has_start() ? fact.start() : fact.end()), to_time(fact.end())};
    if (operation.status == Status::kDone) return;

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
    operation.fact.end = std::max(problem_.now, end < kNever ? end : from + left);
}

void RoutingCompiler::link(OperationIndex earlier, OperationIndex later, const Cut::Piece& earlier_piece,
                           bool free_lots) {
    links_.emplace_back(earlier, later);
    if (free_lots) return;
    Operation& from = problem_.operations[earlier];
    Operation& to = problem_.operations[later];
    from.transfer_out = to_seconds(from.step->transfer());
    to.transfer_in = std::max(to.transfer_in, from.transfer_out);
    from.may_block = !earlier_piece.moved_on;
}

void RoutingCompiler::add_transfer_demands(Operation& later, const StepTemplate& earlier) {
    if (earlier.transfer_uses.empty()) return;
    std::vector<ResourceUse>& uses = problem_.storage.uses.emplace_back(later.uses.begin(), later.uses.end());
    uses.insert(uses.end(), earlier.transfer_uses.begin(), earlier.transfer_uses.end());
    later.uses = uses;
    later.uses_stack = any_stack(uses);
}

void RoutingCompiler::add_lots(const Cut& cut, Range<OperationIndex> operations, bool free_lots) {
    const std::int32_t first = problem_.lots.size();
    for (std::int32_t offset = 0; offset < operations.size(); ++offset) {
        const std::uint32_t number = cut.pieces[offset].lot;
        // A fixed lot's operations stand together, so only the latest lot can be this one.
        LotIndex lot;
        for (const LotIndex known :
             problem_.lots.since(free_lots ? first : std::max(first, problem_.lots.size() - 1))) {
            if (problem_.lots[known].number == number) lot = known;
        }
        if (!lot) lot = problem_.lots.add({number, {operations[offset].value, 0}});
        problem_.lots[lot].operations.last = operations[offset].value + 1;
        problem_.operations[operations[offset]].lot = lot;
    }
}

void RoutingCompiler::add_outputs(const v1::Order& order, Routing routing, Range<OperationIndex> operations) {
    const MaterialIndex material = plant_.material(order.product());
    if (!material) return;
    const bool free_lots = routing.route->min_lot() > 0;
    LotIndex lot;
    OutputIndex output;
    for (const OperationIndex index : operations) {
        Operation& operation = problem_.operations[index];
        if (operation.status == Status::kDone || (free_lots && operation.step != &*routing.steps->rbegin())) continue;
        if (free_lots || operation.lot != lot) output = problem_.outputs.add({material, operation.quantity, 0});
        lot = operation.lot;
        operation.output = output;
        ++problem_.outputs[output].operations;
    }
}

void RoutingCompiler::link_operations() {
    std::vector<OperationIndex>& storage = problem_.storage.links;
    storage.reserve(2 * links_.size());
    using Link = std::pair<OperationIndex, OperationIndex>;
    const auto fill = [&](OperationIndex Link::*owner, OperationIndex Link::*other,
                          std::span<const OperationIndex> Operation::*list) {
        if (!std::ranges::is_sorted(links_, std::less(), owner)) std::ranges::stable_sort(links_, std::less(), owner);
        for (const Link& link : links_) {
            std::span<const OperationIndex>& span = problem_.operations[link.*owner].*list;
            storage.push_back(link.*other);
            span = std::span(storage).last(span.size() + 1);
        }
    };
    fill(&Link::second, &Link::first, &Operation::predecessors);
    fill(&Link::first, &Link::second, &Operation::successors);
}

}  // namespace takt
