#include "core/model/change.h"

#include <unordered_map>
#include <unordered_set>

namespace takt {
namespace {

template <typename Items>
void put_by_id(Items& changed, Items& all) {
    if (changed.empty()) return;
    std::unordered_map<std::string, int> positions;
    for (int position = 0; position < all.size(); ++position) positions.emplace(all[position].id(), position);
    for (auto& item : changed) {
        const auto known = positions.find(item.id());
        *(known != positions.end() ? &all[known->second] : all.Add()) = std::move(item);
    }
}

}  // namespace

void apply_change(Change change, v1::Scenario& state) {
    if (change.whole) {
        state = std::move(*change.whole);
        return;
    }
    const std::unordered_set<std::string> removed(change.removed_orders.begin(), change.removed_orders.end());
    auto& orders = *state.mutable_orders();
    const auto is_removed = [&](const v1::Order& order) { return removed.contains(order.id()); };
    orders.erase(std::remove_if(orders.begin(), orders.end(), is_removed), orders.end());
    put_by_id(*change.parts.mutable_orders(), orders);
    put_by_id(*change.parts.mutable_materials(), *state.mutable_materials());
    put_by_id(*change.parts.mutable_plant()->mutable_machines(), *state.mutable_plant()->mutable_machines());
    put_by_id(*change.parts.mutable_plant()->mutable_resources(), *state.mutable_plant()->mutable_resources());
    *state.mutable_now() = change.parts.now();
    state.mutable_downtimes()->Swap(change.parts.mutable_downtimes());
    state.mutable_machine_states()->Swap(change.parts.mutable_machine_states());
    if (change.has_cancellations) state.mutable_cancellations()->Swap(change.parts.mutable_cancellations());
}

}  // namespace takt
