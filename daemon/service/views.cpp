#include "daemon/service/views.h"

#include <google/protobuf/arena.h>

#include <algorithm>
#include <cstdlib>
#include <functional>

#include "core/state/lookup.h"

namespace takt {
namespace {

/// An expected end that has moved by less since it was last sent is not news.
constexpr Seconds kMaterialShift = 5 * kMinute;

/// On an arena, whose first block holds a list of the usual length: its hundreds of parts are made and freed at once.
std::shared_ptr<v1::DispatchList> new_list() {
    google::protobuf::ArenaOptions options;
    options.start_block_size = options.max_block_size = std::size_t{24} << 10;
    const auto arena = std::make_shared<google::protobuf::Arena>(options);
    return {arena, google::protobuf::Arena::CreateMessage<v1::DispatchList>(arena.get())};
}

bool differs_materially(const v1::OrderStatus& sent, const v1::OrderStatus& current) {
    const auto is_late = [](const v1::OrderStatus& status) { return status.late_by().seconds() > 0; };
    return sent.state() != current.state() || sent.shortfall() != current.shortfall() ||
           to_time(sent.due()) != to_time(current.due()) || is_late(sent) != is_late(current) ||
           std::abs(to_time(sent.expected_end()) - to_time(current.expected_end())) >= kMaterialShift;
}

/// Whoever has just pressed a button is looking at that machine's list.
std::vector<std::reference_wrapper<const v1::Machine>> concerned_first(const v1::Plant& plant,
                                                                       const ReplanCauses& causes) {
    ById<bool> concerned;
    for (const ReplanCause& replan_cause : causes) concerned[replan_cause.cause.machine()] = true;
    std::vector<std::reference_wrapper<const v1::Machine>> machines(plant.machines().begin(), plant.machines().end());
    std::ranges::stable_partition(machines,
                                  [&](const v1::Machine& machine) { return concerned.contains(machine.id()); });
    return machines;
}

std::string serialized_changes(const v1::DispatchList& list) {
    v1::DispatchList only_changes;
    *only_changes.mutable_changes() = list.changes();
    return only_changes.SerializeAsString();
}

}  // namespace

Time Views::update_lists(Floor& floor, const ReplanCauses& causes, const ListVersions& earlier) {
    const v1::Plant& plant = floor.rows().scenario().plant();
    const v1::Schedule& plan = floor.rows().schedule();
    const DispatchLists before = lists_;
    const ListChanges changes(before, floor.rows(), causes);
    Time next_change = kNever;
    for (const v1::Machine& machine : concerned_first(plant, causes)) {
        const std::shared_ptr<v1::DispatchList> list = new_list();
        next_change = std::min(next_change, floor.write_list(machine, *list));
        std::string contents = list->SerializeAsString();
        std::string& published = contents_[machine.id()];
        if (contents == published) continue;
        published = std::move(contents);

        const auto known = earlier.find(machine.id());
        list->set_version(known == earlier.end() ? plan.version() : known->second.version);
        list->set_sequence(known == earlier.end() ? plan.sequence() : known->second.sequence);
        if (known != earlier.end()) list->MergeFromString(known->second.changes);
        changes.mark(*list);
        publisher_.publish_list(*list);
        versions_[machine.id()] = {list->version(), list->sequence(), serialized_changes(*list)};
        lists_[machine.id()] = list;
    }
    if (std::ssize(lists_) == plant.machines_size()) return next_change;
    for (const auto& [machine, list] : before) {
        if (folding::find_by_id(plant.machines(), machine) != nullptr) continue;
        publisher_.clear_list(machine);
        lists_.erase(machine);
        versions_.erase(machine);
        contents_.erase(machine);
    }
    return next_change;
}

void Views::update_orders(Floor& floor) {
    const auto& orders = floor.rows().scenario().orders();
    for (const v1::Order& order : orders) {
        v1::OrderStatus current = floor.status_of(order);
        SentStatus& sent = orders_[order.id()];
        const std::size_t rows = floor.rows().of_order(order.id()).rows.size();
        const bool differs = differs_materially(sent.status, current) || sent.plain_reason != current.reason();
        if (std::exchange(sent.rows, rows) == rows && !differs) continue;
        sent.plain_reason = current.reason();
        floor.explain(current);
        if (!differs && current.reason() == sent.status.reason()) continue;
        sent.status = std::move(current);
        publisher_.publish_order(sent.status);
    }
    if (std::ssize(orders_) == orders.size()) return;
    std::erase_if(orders_, [&](const auto& sent) {
        const bool gone = floor.rows().of_order(sent.first).order == nullptr;
        if (gone) publisher_.clear_order(sent.first);
        return gone;
    });
}

void Views::republish() const {
    for (const auto& [machine, list] : lists_) publisher_.publish_list(*list);
    for (const auto& [order, sent] : orders_) publisher_.publish_order(sent.status);
}

const v1::DispatchList* Views::find_list(const std::string& machine) const {
    const auto found = lists_.find(machine);
    return found == lists_.end() ? nullptr : found->second.get();
}

}  // namespace takt
