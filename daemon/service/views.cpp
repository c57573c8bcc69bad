#include "daemon/service/views.h"

#include <algorithm>
#include <cstdlib>
#include <unordered_map>

#include "core/model/defaults.h"

namespace takt {
namespace {

/// An expected end that has moved by less since it was last sent is not news.
constexpr Seconds kMaterialShift = 5 * kMinute;

bool differs_materially(const v1::OrderStatus& sent, const v1::OrderStatus& current) {
    const auto is_late = [](const v1::OrderStatus& status) { return status.late_by().seconds() > 0; };
    return sent.state() != current.state() || sent.reason() != current.reason() ||
           sent.shortfall() != current.shortfall() || to_time(sent.due()) != to_time(current.due()) ||
           is_late(sent) != is_late(current) ||
           std::abs(to_time(sent.expected_end()) - to_time(current.expected_end())) >= kMaterialShift;
}

void describe_operation(v1::DispatchEntry& entry, const v1::Operation& operation, const v1::Order* order) {
    // An entry has the operation's fields under the same numbers.
    entry.ParseFromString(operation.SerializeAsString());
    entry.set_lot(lot_of(operation));
    entry.set_quantity(quantity_of(operation));
    if (order == nullptr) return;
    entry.set_product(order->product());
    if (order->has_due()) *entry.mutable_due() = order->due();
}

}  // namespace

Time Views::update_lists(const v1::Plant& plant, const v1::Schedule& plan, Floor& floor, const ListVersions& earlier) {
    std::unordered_map<std::string_view, v1::DispatchList> current;
    for (const v1::Machine& machine : plant.machines()) current[machine.id()].set_machine(machine.id());

    Time next_change = kNever;
    const std::int64_t length = dispatch_length_of(plant.policy());
    for (const v1::Operation& operation : plan.operations()) {
        const auto list = current.find(operation.machine());
        if (list == current.end() || list->second.entries_size() >= length) continue;
        v1::DispatchEntry& entry = *list->second.add_entries();
        describe_operation(entry, operation, floor.find_order(operation.order()));
        const Readiness readiness = floor.readiness_of(operation);
        entry.set_state(readiness.state);
        next_change = std::min(next_change, readiness.changes_at);
    }

    for (const v1::Machine& machine : plant.machines()) {
        v1::DispatchList& list = current[machine.id()];
        PublishedList& published = lists_[machine.id()];
        std::string contents = list.SerializeAsString();
        if (contents == published.contents) continue;
        const auto known = earlier.find(machine.id());
        list.set_version(known == earlier.end() ? plan.version() : known->second.version);
        list.set_sequence(known == earlier.end() ? plan.sequence() : known->second.sequence);
        published = {.list = std::move(list), .contents = std::move(contents)};
        publisher_.publish_list(published.list);
    }
    std::erase_if(lists_, [&](const auto& published) {
        const bool gone = !current.contains(published.first);
        if (gone) publisher_.clear_list(published.first);
        return gone;
    });
    return next_change;
}

void Views::update_orders(const v1::Scenario& state, const Floor& floor) {
    for (const v1::Order& order : state.orders()) {
        v1::OrderStatus current = floor.status_of(order);
        v1::OrderStatus& sent = orders_[order.id()];
        if (!differs_materially(sent, current)) continue;
        sent = std::move(current);
        publisher_.publish_order(sent);
    }
    std::erase_if(orders_, [&](const auto& sent) {
        const bool gone = floor.find_order(sent.first) == nullptr;
        if (gone) publisher_.clear_order(sent.first);
        return gone;
    });
}

void Views::republish() const {
    for (const auto& [machine, published] : lists_) publisher_.publish_list(published.list);
    for (const auto& [order, status] : orders_) publisher_.publish_order(status);
}

const v1::DispatchList* Views::find_list(const std::string& machine) const {
    const auto found = lists_.find(machine);
    return found == lists_.end() ? nullptr : &found->second.list;
}

ListVersions Views::list_versions() const {
    ListVersions versions;
    for (const auto& [machine, published] : lists_) {
        versions[machine] = {.version = published.list.version(), .sequence = published.list.sequence()};
    }
    return versions;
}

}  // namespace takt
