#pragma once

#include "proto/values/result.h"
#include "takt/v1/scenario.pb.h"

/// What must hold before anything is planned. An error names the field, the value and what is expected.
namespace takt {

struct PlantIds;

Result<> validate_plant(const v1::Plant& plant);

/// These take a plant that has passed validation.
Result<> validate_order(const v1::Plant& plant, const v1::Order& order);
Result<> validate_downtime(const v1::Plant& plant, const v1::Downtime& downtime);
Result<> validate_material(const v1::Material& material);

/// For a series of events, without going through the plant for each.
Result<> validate_order(const PlantIds& plant, const v1::Order& order);
/// For an order of the state after an `order_changed`. It may have lost its route, and can still be changed.
Result<> validate_order_change(const PlantIds& plant, const v1::Order& order);
Result<> validate_downtime(const PlantIds& plant, const v1::Downtime& downtime);

/// A new plant may leave orders without a route, or with steps and pins on machines that are gone. The daemon's
/// state keeps such orders, and they become unplanned.
enum class Orphans { kRefuse, kKeep };

Result<> validate_scenario(const v1::Scenario& scenario, Orphans orphans = Orphans::kRefuse);

}  // namespace takt
