#pragma once

#include "core/check/plant_index.h"
#include "core/planner/explain/plan_rows.h"

namespace takt {

/// Finds the steps of a plan's rows. Points into both arguments.
class StepFinder {
public:
    StepFinder(const PlanRows& rows, checking::PlantIndex& plant) : rows_(rows), plant_(plant) {}

    /// Null for a row that the scenario does not know.
    const v1::Step* step_of(const v1::Operation& row) {
        const checking::RouteEntry*& route = routes_[row.order()];
        if (const v1::Order* order = route == nullptr ? rows_.of_order(row.order()).order : nullptr) {
            for (const checking::RouteEntry& entry : plant_.routes_of(*order)) {
                if (route == nullptr || entry.route().id() == row.route()) route = &entry;
            }
        }
        const int position = route == nullptr ? -1 : route->find(row.step());
        return position < 0 ? nullptr : &route->steps()[position];
    }

private:
    const PlanRows& rows_;
    checking::PlantIndex& plant_;
    /// By order.
    ById<const checking::RouteEntry*> routes_;
};

}  // namespace takt
