#include "daemon/service/dispatch_list_builder.h"

#include <algorithm>
#include <map>
#include <utility>

#include "core/model/defaults.h"

namespace takt {
namespace {

/// Absorbs the rounding in sums of fractional quantities.
constexpr double kQuantityTolerance = 1e-9;

/// Quantities by the time at which they are there.
using Arrivals = std::multimap<Time, double>;

Time covered_at(double missing, const Arrivals& arrivals) {
    if (missing <= kQuantityTolerance) return kLongAgo;
    for (const auto& [time, quantity] : arrivals) {
        missing -= quantity;
        if (missing <= kQuantityTolerance) return time;
    }
    return kNever;
}

Time fixed_lot_done_at(const OrderRows& order, const v1::Step& before, const v1::Operation& operation) {
    const v1::Progress* fact = order.fact(before.id(), lot_of(operation));
    return fact != nullptr && is_done(*fact) ? to_time(fact->end()) : kNever;
}

/// A free lot draws on all that the step before has finished, less what its own step has already taken.
Time free_lot_done_at(const OrderRows& order, const v1::Step& before, const v1::Operation& operation) {
    double missing = quantity_of(operation);
    Arrivals finished;
    for (const v1::Progress& fact : order.order->progress()) {
        if (fact.step() == operation.step() && (fact.has_start() || is_done(fact))) missing += fact.quantity();
        if (fact.step() == before.id() && is_done(fact)) {
            finished.emplace(to_time(fact.end()), fact.has_good() ? fact.good() : fact.quantity());
        }
    }
    return covered_at(missing, finished);
}

/// The row at which the parts for an operation are now: of a plain chain the first that is open, else the step before.
const v1::Operation* row_holding_parts(const OrderRows& order, const v1::Step* before, const v1::Operation& operation,
                                       bool has_free_lots) {
    const v1::Operation* first = nullptr;
    const OperationRows of_lot = has_free_lots ? OperationRows() : order.of_lot(lot_of(operation));
    for (const v1::Operation* row : has_free_lots ? order.rows : of_lot) {
        if (row == &operation || row->auxiliary()) continue;
        if (before != nullptr && row->step() != before->id()) continue;
        if (first == nullptr || to_time(row->start()) < to_time(first->start())) first = row;
    }
    return first;
}

void copy_operation(const v1::Operation& operation, v1::DispatchEntry& entry) {
    entry.set_order(operation.order());
    if (!operation.route().empty()) entry.set_route(operation.route());
    entry.set_step(operation.step());
    entry.set_lot(lot_of(operation));
    entry.set_machine(operation.machine());
    entry.set_quantity(quantity_of(operation));
    entry.mutable_setup_start()->set_seconds(to_time(operation.setup_start()));
    entry.mutable_setup_end()->set_seconds(to_time(operation.setup_end()));
    entry.mutable_start()->set_seconds(to_time(operation.start()));
    entry.mutable_end()->set_seconds(to_time(operation.end()));
    entry.mutable_leave()->set_seconds(to_time(operation.leave()));
    entry.set_auxiliary(operation.auxiliary());
    if (!operation.option().empty()) entry.set_option(operation.option());
    if (operation.has_part()) entry.set_part(operation.part());
    entry.set_load(operation.load());
    entry.set_cleaning(operation.cleaning());
    if (!operation.assignments().empty()) *entry.mutable_assignments() = operation.assignments();
    entry.set_state(v1::DispatchEntry::WAITING);
}

}  // namespace

DispatchListBuilder::DispatchListBuilder(const PlanRows& rows) : state_(rows.scenario()), rows_(rows) {
    for (const v1::Route* route : rows.routes()) routes_[route->product()].push_back(route);
}

Time DispatchListBuilder::write_list(const v1::Machine& machine, v1::DispatchList& list) {
    list.set_machine(machine.id());
    Time next_change = kNever;
    const std::string* family = &machine.set_up_for().family();
    const std::int64_t length = dispatch_length_of(state_.plant().policy());
    for (const v1::Operation* operation : rows_.on_machine(machine.id())) {
        if (list.entries_size() >= length) break;
        v1::DispatchEntry& entry = *list.add_entries();
        copy_operation(*operation, entry);
        const Place place = place_of(*operation);
        const v1::Order* order = place.order->order;
        if (order == nullptr) continue;
        if (!order->product().empty()) entry.set_product(order->product());
        if (order->has_due()) entry.mutable_due()->set_seconds(to_time(order->due()));
        next_change = std::min(next_change, write_readiness(place, *operation, entry));
        if (place.position < 0) continue;

        const v1::Step& step = (*place.routing.steps)[place.position];
        if (!step.name().empty()) entry.set_step_name(step.name());
        const std::string* earlier = std::exchange(family, &family_of(*order, *place.routing.route, step));
        if (to_time(operation->setup_end()) > to_time(operation->setup_start())) {
            entry.set_changeover_from(*earlier);
            entry.set_changeover_to(*family);
        }
    }
    return next_change;
}

DispatchListBuilder::Place DispatchListBuilder::place_of(const v1::Operation& operation) {
    Place place{&rows_.of_order(operation.order())};
    const v1::Order* order = place.order->order;
    if (order == nullptr) return place;
    if (!order->steps().empty()) {
        place.routing = {&v1::Route::default_instance(), &order->steps()};
    } else if (const auto routes = routes_.find(order->product()); routes != routes_.end()) {
        for (const v1::Route* route : routes->second) {
            if (place.routing.route == nullptr || route->id() == operation.route()) {
                place.routing = {route, &route->steps()};
            }
        }
    }
    if (place.routing.steps != nullptr) place.position = find_step(*place.routing.steps, operation.step());
    return place;
}

Time DispatchListBuilder::write_readiness(const Place& place, const v1::Operation& operation,
                                          v1::DispatchEntry& entry) {
    if (const v1::Progress* fact = place.order->fact(operation.step(), lot_of(operation))) {
        if (fact->has_good()) entry.set_good(fact->good());
        if (fact->has_scrap()) entry.set_scrap(fact->scrap());
        entry.set_setting_up(is_setting_up(*fact));
        if (is_running(*fact)) {
            entry.set_state(v1::DispatchEntry::RUNNING);
            return kNever;
        }
    }
    if (place.position < 0) return kNever;
    const v1::Order& order = *place.order->order;
    const v1::Step& step = (*place.routing.steps)[place.position];
    ChainLink wait = parts_wait(place, operation);
    const auto wait_for = [&](const ChainLink& other) {
        if (other.until > wait.until) wait = other;
    };
    for (const std::string& id : order.after()) {
        if (!rows_.of_order(id).rows.empty()) wait_for({.kind = v1::Cause::EARLIER_ORDER, .order = id});
    }
    wait_for(material_wait(step, quantity_of(operation)));
    if (order.has_release()) wait_for({.kind = v1::Cause::RELEASE, .until = to_time(order.release())});
    if (step.has_release()) wait_for({.kind = v1::Cause::RELEASE, .until = to_time(step.release())});
    if (wait.until <= to_time(state_.now())) {
        entry.set_state(v1::DispatchEntry::READY);
        return kNever;
    }
    wait.write(*entry.mutable_waits_for());
    return wait.until;
}

ChainLink DispatchListBuilder::parts_wait(const Place& place, const v1::Operation& operation) {
    const Steps& steps = *place.routing.steps;
    const bool is_free = place.routing.route->has_min_lot();
    const bool is_chain = std::ranges::all_of(steps, [](const v1::Step& step) { return step.after().empty(); });
    ChainLink wait{.until = kLongAgo};
    const auto wait_for = [&](int position) {
        if (position < 0 || wait.until == kNever) return;
        const v1::Step& before = steps[position];
        const Time done_at = (is_free ? free_lot_done_at : fixed_lot_done_at)(*place.order, before, operation);
        if (done_at == kNever) {
            wait = {.kind = v1::Cause::EARLIER_STEP, .step = before.id()};
            const v1::Operation* row =
                row_holding_parts(*place.order, is_chain && !is_free ? nullptr : &before, operation, is_free);
            if (row != nullptr)
                wait = {.kind = v1::Cause::EARLIER_STEP, .machine = row->machine(), .step = row->step()};
        } else if (const Time rested = done_at + to_seconds(before.min_wait()); rested > wait.until) {
            wait = {.kind = v1::Cause::REST, .step = before.id(), .until = rested};
        }
    };
    if (is_chain) wait_for(place.position - 1);
    for (const std::string& id : steps[place.position].after()) wait_for(find_step(steps, id));
    return wait;
}

ChainLink DispatchListBuilder::material_wait(const v1::Step& step, double quantity) {
    if (materials_.empty() && !step.consumes().empty()) {
        for (const v1::Material& material : state_.materials()) materials_[material.id()] = &material;
    }
    ChainLink wait{.kind = v1::Cause::MATERIAL, .until = kLongAgo};
    for (const v1::Consume& consume : step.consumes()) {
        const auto found = materials_.find(consume.material());
        if (found == materials_.end()) continue;
        const v1::Material& material = *found->second;
        Arrivals deliveries;
        for (const v1::Material::Movement& delivery : material.deliveries()) {
            deliveries.emplace(to_time(delivery.time()), delivery.quantity());
        }
        const double missing = consume.quantity() + consume.per_unit() * quantity - material.stock();
        if (const Time there = covered_at(missing, deliveries); there > wait.until) {
            wait.item = material.id();
            wait.until = there;
        }
    }
    return wait;
}

}  // namespace takt
