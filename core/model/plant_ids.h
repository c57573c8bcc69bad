#pragma once

#include <optional>
#include <unordered_map>
#include <vector>

#include "core/model/inspector.h"
#include "core/model/routing.h"
#include "proto/values/suggester.h"

namespace takt {

/// The ids that orders and downtimes refer to. Points into the plant.
struct PlantIds {
    explicit PlantIds(const v1::Plant& plant);

    /// As the free `routings_of`, without its search through every route of the plant.
    [[nodiscard]] std::vector<Routing> routings_of(const v1::Order& order) const;

    /// The end of an error about a product that has no route.
    [[nodiscard]] std::string suggest_product(std::string_view unknown) const;

    IdSet machines;
    IdSet resources;
    std::unordered_map<std::string_view, std::vector<const v1::Route*>> routes_by_product;

private:
    /// Filled at the first unknown one.
    mutable std::optional<Suggester> products_;
};

}  // namespace takt
