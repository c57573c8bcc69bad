#include "core/model/validate.h"

#include "core/model/validate_parts.h"
#include "proto/values/text.h"

namespace takt {
namespace {

void inspect_absence(Inspector& inspector, const v1::Downtime& absence, const PlantIds& plant, Orphans orphans) {
    if (!absence.machine().empty()) {
        inspector.refuse("resource", "{} cannot stand beside machine {}; expected one or the other",
                         quote(absence.resource()), quote(absence.machine()));
    }
    if (orphans == Orphans::kRefuse) inspector.reference("resource", absence.resource(), "resource", plant.resources);
    if (absence.has_amount()) inspector.number("amount", absence.amount(), limits::kSmallestQuantity);
    if (absence.breakdown()) inspector.refuse("breakdown", "true is for a machine; expected none beside resource");
}

void inspect_downtime(Inspector& inspector, const v1::Downtime& downtime, const PlantIds& plant, Orphans orphans) {
    if (!downtime.id().empty()) inspector.id("id", downtime.id());
    if (!downtime.resource().empty()) {
        inspect_absence(inspector, downtime, plant, orphans);
    } else if (downtime.has_amount()) {
        inspector.refuse("amount", "{} is for an absence; expected a resource, or no amount", downtime.amount());
    } else if (orphans == Orphans::kRefuse) {
        inspector.required("machine", !downtime.machine().empty(), "the id of a machine, or a resource that is away");
        inspector.reference("machine", downtime.machine(), "machine", plant.machines);
    }
    // A breakdown can be over in the second in which it began.
    const bool is_over_at_once = downtime.breakdown() && to_time(downtime.start()) == to_time(downtime.end());
    if (!is_over_at_once) inspector.period(downtime);
}

void inspect_material(Inspector& inspector, const v1::Material& material) {
    inspector.id("id", material.id());
    // The floor can draw more than the books held.
    inspector.number("stock", material.stock(), -limits::kLargestNumber);
    const auto inspect_movement = [&](const v1::Material::Movement& movement) {
        inspector.required("time", movement.has_time(), "an instant");
        inspector.instant("time", movement.time(), kLongAgo);
        inspector.number("quantity", movement.quantity());
    };
    inspector.each("deliveries", material.deliveries(), inspect_movement);
    inspector.each("demands", material.demands(), inspect_movement);
    inspector.number("safety_stock", material.safety_stock());
    inspector.number("final_stock", material.final_stock());
    inspector.number("max_stock", material.max_stock());
    inspector.number("holding_cost", material.holding_cost());
    inspector.number("shortage_cost", material.shortage_cost());
    inspector.duration("lead_time", material.lead_time());
}

void inspect_orders(Inspector& inspector, const v1::Scenario& scenario, const PlantIds& plant, Orphans orphans) {
    IdSet ids;
    std::int64_t operations = 0;
    inspector.each("orders", scenario.orders(), [&](const v1::Order& order) {
        inspector.new_id("id", order.id(), ids);
        operations += inspect_order(inspector, order, plant, orphans);
        if (operations > limits::kOperations) {
            inspector.refuse("", "brings the scenario to {} operations; expected at most {}", operations,
                             limits::kOperations);
        }
    });
}

}  // namespace

Result<> validate_plant(const v1::Plant& plant) {
    Inspector inspector;
    inspector.within("plant", "", [&] { inspect_plant(inspector, plant, Orphans::kRefuse); });
    return inspector.result();
}

Result<> validate_order(const v1::Plant& plant, const v1::Order& order) {
    return validate_order(PlantIds(plant), order);
}

Result<> validate_order(const PlantIds& plant, const v1::Order& order) {
    Inspector inspector;
    inspector.within("order", order.id(), [&] { inspect_order(inspector, order, plant, Orphans::kRefuse); });
    return inspector.result();
}

Result<> validate_order_change(const PlantIds& plant, const v1::Order& order) {
    Inspector inspector;
    inspector.within("order_changed", order.id(), [&] {
        inspect_order(inspector, order, plant, Orphans::kKeep);
        const auto has_free_lots = [](Routing routing) { return routing.route->has_min_lot(); };
        const std::vector<Routing> routings = plant.routings_of(order);
        if (!routings.empty() && std::ranges::all_of(routings, has_free_lots)) inspect_whole_quantity(inspector, order);
    });
    return inspector.result();
}

Result<> validate_downtime(const v1::Plant& plant, const v1::Downtime& downtime) {
    return validate_downtime(PlantIds(plant), downtime);
}

Result<> validate_downtime(const PlantIds& plant, const v1::Downtime& downtime) {
    if (downtime.cancelled() && !downtime.id().empty()) return {};
    Inspector inspector;
    inspector.within("downtime", downtime.id(),
                     [&] { inspect_downtime(inspector, downtime, plant, Orphans::kRefuse); });
    return inspector.result();
}

Result<> validate_material(const v1::Material& material) {
    Inspector inspector;
    inspector.within("material", material.id(), [&] { inspect_material(inspector, material); });
    return inspector.result();
}

Result<> validate_scenario(const v1::Scenario& scenario, Orphans orphans) {
    Inspector inspector;
    inspector.required("plant", scenario.has_plant(), "the plant's id and machines");
    inspector.within("plant", "", [&] { inspect_plant(inspector, scenario.plant(), orphans); });
    inspector.instant("now", scenario.now());
    const PlantIds plant(scenario.plant());
    inspect_orders(inspector, scenario, plant, orphans);
    IdSet materials;
    inspector.each("materials", scenario.materials(), [&](const v1::Material& material) {
        inspector.new_id("id", material.id(), materials);
        inspect_material(inspector, material);
    });
    IdSet downtimes;
    inspector.each("downtimes", scenario.downtimes(), [&](const v1::Downtime& downtime) {
        if (!downtime.id().empty()) inspector.new_id("id", downtime.id(), downtimes);
        if (downtime.cancelled())
            inspector.refuse("cancelled", "true is for events; expected the downtime to be left out");
        inspect_downtime(inspector, downtime, plant, orphans);
    });
    IdSet reporting;
    inspector.each("machine_states", scenario.machine_states(), [&](const v1::MachineState& state) {
        inspector.new_id("machine", state.machine(), reporting);
        if (orphans == Orphans::kRefuse) inspector.reference("machine", state.machine(), "machine", plant.machines);
    });
    return inspector.result();
}

}  // namespace takt
