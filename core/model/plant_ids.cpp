#include "core/model/plant_ids.h"

namespace takt {

PlantIds::PlantIds(const v1::Plant& plant) {
    for (const v1::Machine& machine : plant.machines()) machines.insert(machine.id());
    for (const v1::Resource& resource : plant.resources()) resources.insert(resource.id());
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

std::string PlantIds::suggest_product(std::string_view unknown) const {
    if (!products_) {
        products_.emplace();
        for (const auto& [product, routes] : routes_by_product) products_->add(product);
    }
    return products_->suggest(unknown);
}

}  // namespace takt
