#include "daemon/service/admission.h"

#include <algorithm>

#include "core/model/defaults.h"
#include "core/model/limits.h"
#include "core/model/routing.h"
#include "core/model/validate.h"
#include "proto/values/text.h"

namespace takt {
namespace {

std::int64_t open_operations_of(const v1::Plant& plant, const v1::Order& order) {
    std::int64_t operations = 0;
    for (const Routing& routing : routings_of(plant, order)) {
        const std::int64_t lots = std::min(lot_count_of(order, *routing.route), limits::kOperations);
        operations = std::max(operations, lots * routing.steps->size());
    }
    return std::max<std::int64_t>(0, operations - std::ranges::count_if(order.progress(), is_done));
}

std::int64_t open_operations_in(const v1::Scenario& state, const v1::Plant& plant) {
    std::int64_t operations = 0;
    for (const v1::Order& order : state.orders()) operations += open_operations_of(plant, order);
    return operations;
}

template <typename Items>
Result<> require_room(std::string_view kind, const Items& items, const std::string& id, int most) {
    const auto is_replaced = [&](const auto& item) { return !id.empty() && item.id() == id; };
    if (items.size() < most || std::ranges::any_of(items, is_replaced)) return {};
    return fail("{0}: {1} would be one {0} too many; expected at most {2} in the daemon at once", kind, quote(id),
                most);
}

/// A state that began past the limit may still shrink.
Result<> require_plannable(std::string_view field, std::int64_t before, std::int64_t after) {
    if (after <= std::max(before, Admission::kOpenOperations)) return {};
    return fail("{}: brings the open work to {} operations; expected at most {} in the daemon at once", field, after,
                Admission::kOpenOperations);
}

}  // namespace

Result<> Admission::admit(const v1::Scenario& state, const v1::Event& event) {
    if (event.id().size() > limits::kIdBytes) {
        return fail("id: {} bytes is too long; expected at most {}", event.id().size(), limits::kIdBytes);
    }
    if (event.has_order()) return admit_order(state, event.order());
    if (event.has_material()) return require_room("material", state.materials(), event.material().id(), kMaterials);
    if (event.has_downtime() && !event.downtime().cancelled()) {
        return require_room("downtime", state.downtimes(), event.downtime().id(), kDowntimes);
    }
    if (!event.has_plant() || !validate_plant(event.plant())) return {};
    forget();
    return require_plannable("plant", open_operations_in(state, state.plant()),
                             open_operations_in(state, event.plant()));
}

Result<> Admission::admit_order(const v1::Scenario& state, const v1::Order& order) {
    if (Result<> room = require_room("order", state.orders(), order.id(), kOrders); !room) return room;
    if (quantity_of(order) <= 0 || quantity_of(order) > limits::kLargestNumber) return {};
    const std::int64_t added = open_operations_of(state.plant(), order);
    if (most_operations_ && *most_operations_ + added <= kOpenOperations) {
        *most_operations_ += added;
        return {};
    }
    if (!validate_order(state.plant(), order)) return {};
    const std::int64_t before = open_operations_in(state, state.plant());
    const auto replaced = std::ranges::find(state.orders(), order.id(), &v1::Order::id);
    const std::int64_t after =
        before + added - (replaced == state.orders().end() ? 0 : open_operations_of(state.plant(), *replaced));
    Result<> fits = require_plannable("order", before, after);
    most_operations_ = fits ? std::max(before, after) : before;
    return fits;
}

}  // namespace takt
