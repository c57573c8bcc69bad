#include "core/rules/stock/stock.h"

#include <fmt/core.h>

namespace takt {
namespace {

const Obstacle kMaterialShort{Obstacle::Kind::kShortage, [](const Problem& problem, const Outcome& outcome) {
                                  return fmt::format(
                                      "needs material \"{}\", and no order that makes it can be finished first",
                                      problem.materials[outcome.material]->id());
                              }};

void compile_draws(Problem& problem, Operation& operation) {
    if (operation.has_started() || operation.had_begun || operation.step->consumes().empty()) return;
    std::vector<Draw>& draws = problem.storage.draws.emplace_back();
    for (const v1::Consume& consume : operation.step->consumes()) {
        const Draw draw{problem.material_names.find(consume.material()),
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
}

void compile_outputs(Problem& problem, const OrderRouting& routing) {
    const MaterialIndex material = problem.material_names.find(problem.orders[routing.order].source->product());
    if (!material) return;
    const bool free_lots = routing.has_free_lots();
    LotIndex lot;
    OutputIndex output;
    for (const OperationIndex index : routing.operations) {
        Operation& operation = problem.operations[index];
        if (operation.status == Status::kDone || (free_lots && operation.step != &*routing.route->steps().rbegin()))
            continue;
        if (free_lots || operation.lot != lot)
            output =
                problem.outputs.add({material, free_lots ? operation.quantity : problem.lots[operation.lot].output, 0});
        lot = operation.lot;
        operation.output = output;
        ++problem.outputs[output].operations;
    }
}

}  // namespace

void Stock::compile_plant(Problem& problem) {
    for (const v1::Material& material : problem.scenario->materials()) {
        problem.material_names.intern(material.id());
        problem.materials.add(&material);
    }
}

void Stock::compile_routing(Problem& problem, const OrderRouting& routing) {
    if (problem.materials.empty()) return;
    for (const OperationIndex index : routing.operations) compile_draws(problem, problem.operations[index]);
    compile_outputs(problem, routing);
}

void Stock::reset() {
    book_.reset();
    outputs_.assign(problem_.outputs.size());
    for (const OutputIndex output : problem_.outputs.indices())
        outputs_[output].open = problem_.outputs[output].operations;
}

Outcome Stock::hold_back(Attempt& attempt) const {
    for (const Draw& draw : attempt.operation.draws) {
        attempt.request.ready = book_.available(draw, attempt.request.ready);
        if (attempt.request.ready >= kNever) return {.obstacle = &kMaterialShort, .material = draw.material};
    }
    return {};
}

Time Stock::ready(const Operation& operation, Time from) const {
    for (const Draw& draw : operation.draws) from = book_.available(draw, from);
    return from;
}

void Stock::book(const Attempt& attempt, Timing& timing) {
    if (attempt.operation.draws.empty()) return;
    for (const Draw& draw : attempt.operation.draws) book_.move(draw.material, timing.start, -draw.quantity);
    state_.trail.set(booked_, book_.mark());
}

void Stock::finish(OperationIndex index, Time end) {
    const Operation& operation = problem_.operations[index];
    for (const v1::Consume& made : operation.step->produces()) {
        const MaterialIndex material = problem_.material_names.find(made.material());
        if (material) add(material, end, operation.amount_made(made));
    }
    if (!operation.output || !state_.selection[operation.order] || !state_.arrive(outputs_[operation.output], end))
        return;
    const Output& output = problem_.outputs[operation.output];
    add(output.material, outputs_[operation.output].end, output.quantity);
}

void Stock::add(MaterialIndex material, Time time, double quantity) {
    book_.move(material, time, quantity);
    state_.trail.set(booked_, book_.mark());
    state_.note_opening();
}

void Stock::price(Rank& cost) const {
    if (problem_.weights.cost > 0) cost.objective += problem_.weights.cost * book_.cost(state_.end);
}

}  // namespace takt
