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

    /// Null for a machine that neither takes loads nor has an efficiency.
    [[nodiscard]] const v1::Machine* rated_machine(std::string_view id) const;
    [[nodiscard]] bool takes_loads(std::string_view machine) const;

    IdSet machines;
    IdSet resources;
    IdSet skills;
    IdSet calendars;
    IdSet machines_on_lines;
    /// The machines that take loads or have an efficiency.
    std::unordered_map<std::string_view, const v1::Machine*> rated_machines;
    std::unordered_map<std::string_view, std::vector<const v1::Route*>> routes_by_product;

private:
    /// Filled at the first unknown one.
    mutable std::optional<Suggester> products_;
};

}  // namespace takt
