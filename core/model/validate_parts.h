#pragma once

#include <cstdint>

#include "core/model/inspector.h"
#include "core/model/plant_ids.h"
#include "core/model/routing.h"
#include "core/model/validate.h"

/// What the files behind validate.h share.
namespace takt {

void inspect_plant(Inspector& inspector, const v1::Plant& plant, Orphans orphans);

/// The fields `calendars` and `holidays` of a plant.
void inspect_calendars(Inspector& inspector, const v1::Plant& plant);

/// The field `steps` of a route or an order.
void inspect_steps(Inspector& inspector, const Steps& steps, const PlantIds& plant, Orphans orphans);

/// The rules that cannot stand beside each other, in steps that have passed everything else.
void inspect_pairs(Inspector& inspector, const Steps& steps, const PlantIds& plant);
/// The same for a route with `min_lot`.
void inspect_free_lots(Inspector& inspector, const v1::Route& route, const PlantIds& plant);

/// Returns the most operations that the order can have.
std::int64_t inspect_order(Inspector& inspector, const v1::Order& order, const PlantIds& plant, Orphans orphans);

/// For an order on a route with `min_lot`.
void inspect_whole_quantity(Inspector& inspector, const v1::Order& order);

}  // namespace takt
