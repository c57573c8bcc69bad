#include "core/construct/selection.h"

#include <fmt/core.h>

#include <limits>

namespace takt {
namespace {

void leave_out_followers(const Problem& problem, Plan& plan, OrderIndex first) {
    for (std::vector<OrderIndex> missing{first}; !missing.empty();) {
        const Order& earlier = problem.orders[missing.back()];
        missing.pop_back();
        for (const OrderIndex later : earlier.followers) {
            if (!plan.selection[later]) continue;
            plan.selection[later] = {};
            plan.reasons[later] = fmt::format(R"(it comes after order "{}", which is {})", earlier.source->id(),
                                              earlier.source->hold() ? "on hold" : "unplanned");
            missing.push_back(later);
        }
    }
}

using Quantities = Table<MaterialIndex, double>;

Quantities total_supply(const Problem& problem, const Selection& selection) {
    Quantities supply;
    for (const v1::Material* material : problem.materials) {
        double total = material->has_lead_time() ? std::numeric_limits<double>::infinity() : material->stock();
        for (const auto& delivery : material->deliveries()) total += delivery.quantity();
        supply.add(total);
    }
    for (const Operation& operation : problem.operations) {
        const bool is_current = problem.orders[operation.order].routings.contains(operation.routing);
        const bool is_planned = selection[operation.order] == operation.routing && operation.status != Status::kDone;
        if (is_planned || (is_current && operation.status == Status::kRunning)) {
            for (const v1::Consume& made : operation.step->produces()) {
                const MaterialIndex material = problem.material_names.find(made.material());
                if (material) supply[material] += operation.amount_made(made);
            }
        }
        if (!operation.output || !is_planned) continue;
        const Output& output = problem.outputs[operation.output];
        supply[output.material] += output.quantity / output.operations;
    }
    return supply;
}

/// For an order of several lots: how many of them, from the first on, what is left would serve.
std::string lots_covered(const Problem& problem, const OrderRouting& routing, Quantities left) {
    if (routing.has_free_lots()) return {};
    int open = 0;
    int covered = 0;
    LotIndex lot;
    bool is_short = false;
    for (const OperationIndex index : routing.operations) {
        const Operation& operation = problem.operations[index];
        if (std::exchange(lot, operation.lot) != operation.lot) {
            covered = is_short ? covered : open;
            ++open;
        }
        for (const Draw& draw : operation.draws) is_short = (left[draw.material] -= draw.quantity) < -5e-7 || is_short;
    }
    return open > 1 ? fmt::format(", which is enough for {} of its {} open lots", covered, open) : "";
}

/// Takes what the routing draws from `left`. If a material falls short it takes nothing, and says which.
std::string take_materials(const Problem& problem, RoutingIndex routing, Quantities& left) {
    std::vector<Draw> needs;
    for (const OperationIndex operation : problem.routings[routing].operations) {
        for (const Draw& draw : problem.operations[operation].draws) {
            auto need = std::ranges::find(needs, draw.material, &Draw::material);
            if (need == needs.end()) need = needs.insert(need, {draw.material, 0});
            need->quantity += draw.quantity;
        }
    }
    for (const auto& [material, quantity] : needs) {
        if (quantity <= left[material] + 5e-7) continue;
        return fmt::format(
            R"(it needs {:.10g} of material "{}", and stock, deliveries and other orders leave {:.10g}{})", quantity,
            problem.materials[material]->id(), std::max(0.0, left[material]),
            lots_covered(problem, problem.routings[routing], left));
    }
    for (const auto& [material, quantity] : needs) left[material] -= quantity;
    return {};
}

/// Leaving an order out takes its product from the supply, so this repeats until all that remain are served.
void ration_materials(const Problem& problem, Plan& plan, const OrderFlags& kept) {
    std::vector<OrderIndex> by_claim;
    for (const OrderIndex order : problem.orders.indices()) by_claim.push_back(order);
    std::ranges::stable_sort(by_claim, {}, [&](OrderIndex index) {
        const Order& order = problem.orders[index];
        return std::tuple(order.source->progress().empty(), kept[index] == 0, order.first_date());
    });
    for (bool changed = true; changed;) {
        changed = false;
        Quantities left = total_supply(problem, plan.selection);
        for (const OrderIndex order : by_claim) {
            if (!plan.selection[order]) continue;
            std::string shortage = take_materials(problem, plan.selection[order], left);
            if (shortage.empty()) continue;
            std::vector<RoutingIndex> tried{plan.selection[order]};
            RoutingIndex other = quickest_routing(problem, order, tried);
            for (; other && !take_materials(problem, other, left).empty();
                 other = quickest_routing(problem, order, tried)) {
                tried.push_back(other);
            }
            plan.selection[order] = other;
            if (!other) leave_out(problem, plan, order, std::move(shortage));
            changed = changed || !other;
        }
    }
}

}  // namespace

RoutingIndex quickest_routing(const Problem& problem, OrderIndex order, const std::vector<RoutingIndex>& excluded) {
    const Range<RoutingIndex> routings = problem.orders[order].routings;
    RoutingIndex quickest;
    double least = 0;
    for (const RoutingIndex routing : routings) {
        if (!problem.routings[routing].fault.empty() || std::ranges::count(excluded, routing) > 0) continue;
        if (routings.size() == 1) return routing;
        double work = 0;
        for (const OperationIndex operation : problem.routings[routing].operations)
            work += static_cast<double>(problem.least_work(operation));
        if (!quickest || work < least) {
            quickest = routing;
            least = work;
        }
    }
    return quickest;
}

void select_orders(const Problem& problem, Plan& plan, const Exclusions& excluded) {
    OrderFlags kept(problem.orders.size());
    for (const OrderIndex index : problem.orders.indices()) {
        const Order& order = problem.orders[index];
        RoutingIndex& routing = plan.selection[index];
        kept[index] = routing && problem.routings[routing].fault.empty() ? 1 : 0;
        if (kept[index] == 0) routing = quickest_routing(problem, index, {});
        plan.reasons[index] = routing || !order.fault.empty() ? order.fault : problem.routings[order.routings[0]].fault;
        if (order.source->hold()) plan.reasons[index].clear();
        if (order.source->hold() || !order.fault.empty()) routing = {};
    }
    for (const auto& [order, reason] : excluded) {
        if (std::exchange(plan.selection[order], {})) plan.reasons[order] = reason;
    }
    for (const OrderIndex order : problem.orders.indices()) {
        if (!plan.selection[order]) leave_out_followers(problem, plan, order);
    }
    if (!problem.materials.empty()) ration_materials(problem, plan, kept);
}

void leave_out(const Problem& problem, Plan& plan, OrderIndex order, std::string reason) {
    plan.selection[order] = {};
    plan.reasons[order] = std::move(reason);
    leave_out_followers(problem, plan, order);
}

std::string describe(const Problem& problem, const Outcome& outcome) {
    return fmt::format("step \"{}\" {}", problem.operations[outcome.choice.operation].step->id(),
                       outcome.obstacle->describe(problem, outcome));
}

}  // namespace takt
