// The part of the DispatchListBuilder that says whether an entry is ready, and what it waits for.
#include <algorithm>
#include <cmath>
#include <map>

#include "daemon/service/dispatch_list_builder.h"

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

/// Its end, or when the pieces to be sent ahead were done, as far as the counts tell.
Time handed_over_at(const v1::Step& step, const v1::Progress& fact) {
    if (is_done(fact)) return to_time(fact.end());
    if (!step.has_send_ahead() || !is_running(fact) || fact.good() + kQuantityTolerance < step.send_ahead())
        return kNever;
    const Time start = to_time(fact.start());
    const Seconds counted_after = fact.has_reported() ? to_time(fact.reported()) - start : 0;
    return start + std::llround(static_cast<double>(counted_after) * step.send_ahead() / fact.good());
}

Time fixed_lot_done_at(const OrderRows& order, const v1::Step& before, const v1::Operation& operation) {
    if (!before.has_split()) {
        const v1::Progress* fact = order.fact({before, lot_of(operation)});
        return fact == nullptr ? kNever : handed_over_at(before, *fact);
    }
    if (!order.of_step(before.id(), lot_of(operation)).empty()) return kNever;
    const std::vector<const v1::Progress*> facts = order.facts_of_step(before.id(), lot_of(operation));
    Time done_at = facts.empty() ? kNever : kLongAgo;
    for (const v1::Progress* fact : facts) done_at = std::max(done_at, handed_over_at(before, *fact));
    return done_at;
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

/// Where the parts are, for an operation that the step `before` has yet to hand them to.
ChainLink whereabouts_of_parts(const OrderRows& order, const v1::Step& before, const v1::Operation& operation,
                               bool is_chain, bool has_free_lots) {
    const bool is_first_open =
        is_chain && !has_free_lots &&
        (!before.has_send_ahead() || order.facts_of_step(before.id(), lot_of(operation)).empty());
    const v1::Operation* row = row_holding_parts(order, is_first_open ? nullptr : &before, operation, has_free_lots);
    if (row == nullptr) return {.kind = v1::Cause::EARLIER_STEP, .step = before.id()};
    ChainLink wait{.kind = v1::Cause::EARLIER_STEP, .machine = row->machine(), .step = row->step()};
    if (row->has_part()) wait.count = order.of_step(row->step(), lot_of(*row)).size();
    if (row->step() == before.id() && before.has_send_ahead() && before.send_ahead() < quantity_of(*row)) {
        wait.kind = v1::Cause::FIRST_PIECES;
        wait.quantity = before.send_ahead();
    }
    return wait;
}

}  // namespace

Time DispatchListBuilder::write_readiness(const Place& place, const v1::Operation& operation,
                                          v1::DispatchEntry& entry) {
    if (const v1::Progress* fact = place.order->fact(operation)) {
        entry.set_paused(is_paused(*fact));
        entry.set_rework(fact->has_rework());
        entry.set_estimated(fact->estimated());
        entry.set_counter(fact->counter());
        if (is_paused(*fact)) entry.set_whole(quantity_of(operation) + fact->good() + fact->scrap());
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
    if (!entry.paused()) wait_for(material_wait(step, operation));
    if (const FeedingLot* lot = feeding_lots_.empty() ? nullptr : find_in(feeding_lots_, operation.machine())) {
        // Before the next filling, this matters more than where the parts are.
        if (wait.until != kNever || rows_.on_machine(operation.machine()).front() == &operation)
            wait = {.kind = v1::Cause::QUEUE,
                    .machine = operation.machine(),
                    .order = lot->order->id(),
                    .step = lot->fact->step()};
    }
    if (order.has_release()) wait_for({.kind = v1::Cause::RELEASE, .until = to_time(order.release())});
    if (step.has_release()) wait_for({.kind = v1::Cause::RELEASE, .until = to_time(step.release())});
    const ChainLink expiry = expiry_of(place, operation, entry.paused());
    if (expiry.until < to_time(state_.now())) {
        expiry.write(*entry.mutable_waits_for());
        return kNever;
    }
    const Time spoils = expiry.until < kNever ? expiry.until + 1 : kNever;
    if (wait.until <= to_time(state_.now())) {
        entry.set_state(v1::DispatchEntry::READY);
        return spoils;
    }
    wait.write(*entry.mutable_waits_for());
    return std::min(wait.until, spoils);
}

ChainLink DispatchListBuilder::expiry_of(const Place& place, const v1::Operation& operation, bool has_begun) {
    const Steps& steps = *place.routing.steps;
    const auto has_limit = [](const v1::Step& step) { return step.has_max_wait() || step.has_shelf_life(); };
    ChainLink expiry{.kind = v1::Cause::EXPIRED};
    if (place.routing.route->has_min_lot() || std::ranges::none_of(steps, has_limit)) return expiry;
    const Predecessors predecessors(steps);
    for (const int position : predecessors[place.position]) {
        const v1::Step& before = steps[position];
        Seconds limit = before.has_shelf_life() ? before.shelf_life().seconds() : kNever;
        if (before.has_max_wait() && !has_begun)
            limit = std::min(limit, before.max_wait().seconds() + to_seconds(before.transfer()));
        for (const v1::Progress* fact : place.order->facts_of_step(before.id(), lot_of(operation))) {
            if (limit == kNever || !is_done(*fact) || to_time(fact->end()) + limit >= expiry.until) continue;
            expiry.until = to_time(fact->end()) + limit;
            expiry.step = before.id();
        }
    }
    return expiry;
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
            wait = whereabouts_of_parts(*place.order, before, operation, is_chain, is_free);
        } else if (const Time rested = done_at + to_seconds(before.min_wait()); rested > wait.until) {
            wait = {.kind = v1::Cause::REST, .step = before.id(), .until = rested};
        }
    };
    if (is_chain) wait_for(place.position - 1);
    for (const std::string& id : steps[place.position].after()) wait_for(find_step(steps, id));
    return wait;
}

ChainLink DispatchListBuilder::material_wait(const v1::Step& step, const v1::Operation& operation) {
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
        const double missing = consume.quantity() + consume.per_unit() * quantity_of(operation) - material.stock();
        const Time there = covered_at(missing, deliveries);
        // Nobody has said that it is on its way, so time alone will not bring it.
        if (material.has_lead_time() && there > to_time(operation.start()))
            return {.kind = v1::Cause::PURCHASE, .item = material.id()};
        if (there > wait.until) {
            wait.item = material.id();
            wait.until = there;
        }
    }
    return wait;
}

}  // namespace takt
