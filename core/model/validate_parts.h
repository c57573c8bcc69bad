#pragma once

#include <cstdint>
#include <unordered_map>

#include "core/model/inspector.h"
#include "core/model/routing.h"
#include "core/model/validate.h"

/// What the files behind validate.h share.
namespace takt {

/// The ids that orders and downtimes refer to. Points into the plant.
struct PlantIds {
    explicit PlantIds(const v1::Plant& plant);

    IdSet machines;
    IdSet resources;
    IdSet products;
    std::unordered_map<std::string_view, std::vector<const v1::Route*>> routes_by_product;
};

void inspect_plant(Inspector& inspector, const v1::Plant& plant);

/// The field `steps` of a route or an order.
void inspect_steps(Inspector& inspector, const Steps& steps, const PlantIds& plant, Orphans orphans);

/// Returns the most operations that the order can have.
std::int64_t inspect_order(Inspector& inspector, const v1::Order& order, const PlantIds& plant, Orphans orphans);

}  // namespace takt
