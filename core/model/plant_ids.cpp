#include "core/model/plant_ids.h"

namespace takt {

PlantIds::PlantIds(const v1::Plant& plant) {
    for (const v1::Machine& machine : plant.machines()) {
        machines.insert(machine.id());
        if (machine.has_load() || machine.has_efficiency()) rated_machines.emplace(machine.id(), &machine);
    }
    for (const v1::Resource& resource : plant.resources()) {
        resources.insert(resource.id());
        skills.insert(resource.skills().begin(), resource.skills().end());
    }
    for (const v1::Calendar& calendar : plant.calendars()) calendars.insert(calendar.id());
    for (const v1::Line& line : plant.lines()) machines_on_lines.insert(line.machines().begin(), line.machines().end());
    for (const v1::Route& route : plant.routes()) routes_by_product[route.product()].push_back(&route);
}

std::vector<Routing> PlantIds::routings_of(const v1::Order& order) const {
    if (!order.steps().empty()) return {{&v1::Route::default_instance(), &order.steps()}};
    std::vector<Routing> routings;
    const auto found = routes_by_product.find(order.product());
    if (found == routes_by_product.end()) return routings;
    for (const v1::Route* route : found->second) {
        if (order.route().empty() || route->id() == order.route()) routings.push_back({route, &route->steps()});
    }
    return routings;
}

const v1::Machine* PlantIds::rated_machine(std::string_view id) const {
    if (rated_machines.empty()) return nullptr;
    const auto found = rated_machines.find(id);
    return found == rated_machines.end() ? nullptr : found->second;
}

bool PlantIds::takes_loads(std::string_view machine) const {
    const v1::Machine* rated = rated_machine(machine);
    return rated != nullptr && rated->has_load();
}

std::string PlantIds::suggest_product(std::string_view unknown) const {
    if (!products_) {
        products_.emplace();
        for (const auto& [product, routes] : routes_by_product) products_->add(product);
    }
    return products_->suggest(unknown);
}

}  // namespace takt
