#include "daemon/service/admission.h"

#include <algorithm>

#include "core/model/defaults.h"
#include "core/model/limits.h"
#include "core/model/routing.h"
#include "core/model/validate.h"
#include "core/state/plant_changes.h"
#include "proto/values/text.h"

namespace takt {
namespace {

std::int64_t open_operations_under(const PlantIds& plant, const v1::Order& order) {
    return open_operations_of(plant, order, std::ranges::count_if(order.progress(), is_done));
}

Result<> require_room(std::string_view kind, const std::string& id, bool replaces, int count, int most) {
    if (count < most || replaces) return {};
    return fail("{0}: {1} would be one {0} too many; expected at most {2} in the daemon at once", kind, quote(id),
                most);
}

/// A state that began past the limit may still shrink.
Result<> require_plannable(std::string_view field, std::int64_t before, std::int64_t after) {
    if (after <= std::max(before, Admission::kOpenOperations)) return {};
    return fail("{}: brings the open work to {} operations; expected at most {} in the daemon at once", field, after,
                Admission::kOpenOperations);
}

Result<> admit_order(const IndexedState& state, const v1::Order& order) {
    const IndexedOrder* replaced = state.order(order.id());
    Result<> room =
        require_room("order", order.id(), replaced != nullptr, state.scenario().orders_size(), Admission::kOrders);
    if (!room || quantity_of(order) <= 0 || quantity_of(order) > limits::kLargestNumber) return room;
    const PlantIds& plant = state.plant_ids();
    std::int64_t after = state.open_operations() + open_operations_under(plant, order);
    if (replaced != nullptr) after -= open_operations_of(plant, replaced->order(), replaced->done_count());
    Result<> fits = require_plannable("order", state.open_operations(), after);
    return fits || !validate_order(plant, order) ? Result<>() : fits;
}

Result<> admit_quantity(const IndexedState& state, const IndexedOrder& known, double quantity) {
    v1::Order order = known.order();
    order.set_quantity(quantity);
    const PlantIds& plant = state.plant_ids();
    if (!validate_order_change(plant, order)) return {};
    const std::int64_t more = open_operations_under(plant, order) - open_operations_under(plant, known.order());
    return require_plannable("order_changed.quantity", state.open_operations(), state.open_operations() + more);
}

Result<> admit_downtime(const v1::Scenario& state, const v1::Downtime& downtime) {
    if (downtime.cancelled() || state.downtimes_size() < Admission::kDowntimes) return {};
    const bool replaces =
        !downtime.id().empty() && std::ranges::count(state.downtimes(), downtime.id(), &v1::Downtime::id) > 0;
    return require_room("downtime", downtime.id(), replaces, state.downtimes_size(), Admission::kDowntimes);
}

Result<> admit_plant(const IndexedState& state, const v1::Plant& plant) {
    if (!validate_plant(plant)) return {};
    const PlantIds ids(plant);
    std::int64_t after = 0;
    for (const v1::Order& order : state.scenario().orders()) after += open_operations_under(ids, order);
    return require_plannable("plant", state.open_operations(), after);
}

}  // namespace

Result<> Admission::admit(const IndexedState& state, const v1::Event& event) {
    if (event.id().size() > limits::kIdBytes) {
        return fail("id: {} bytes is too long; expected at most {}", event.id().size(), limits::kIdBytes);
    }
    if (event.has_order()) return admit_order(state, event.order());
    if (event.has_downtime()) return admit_downtime(state.scenario(), event.downtime());
    if (event.has_plant()) return admit_plant(state, event.plant());
    if (event.has_plant_changed()) {
        const Result<v1::Plant> plant = changed_plant(state.scenario().plant(), event.plant_changed());
        return plant ? admit_plant(state, *plant) : Result<>();
    }
    if (const IndexedOrder* known =
            event.order_changed().has_quantity() ? state.order(event.order_changed().order()) : nullptr) {
        return admit_quantity(state, *known, event.order_changed().quantity());
    }
    if (!event.has_material()) return {};
    const std::string& id = event.material().id();
    return require_room("material", id, state.material(id) != nullptr, state.scenario().materials_size(), kMaterials);
}

}  // namespace takt
