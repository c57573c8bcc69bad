#pragma once

#include <vector>

#include "core/model/routing.h"
#include "core/planner/explain/explainer.h"
#include "takt/v1/dispatch.pb.h"

namespace takt {

/// Writes machines' lists from a plan's rows and what the floor has reported. Points into both.
class DispatchListBuilder {
public:
    explicit DispatchListBuilder(const PlanRows& rows);

    /// Fills in a machine's list, but for its version. Returns when time alone will make one of its entries ready.
    ///
    /// Ready means that nothing but the machine is missing: the steps and orders before are done, waits and releases
    /// have passed, and the materials are in stock.
    Time write_list(const v1::Machine& machine, v1::DispatchList& list);

private:
    /// Where an operation stands in its order.
    struct Place {
        const OrderRows* order = nullptr;
        Routing routing;
        int position = -1;
    };

    Place place_of(const v1::Operation& operation);
    /// Sets the entry's state and what it waits for. Returns when time alone will make it ready.
    Time write_readiness(const Place& place, const v1::Operation& operation, v1::DispatchEntry& entry);
    /// When the steps before have handed the lot on, and where it is until then.
    [[nodiscard]] static ChainLink parts_wait(const Place& place, const v1::Operation& operation);
    ChainLink material_wait(const v1::Step& step, double quantity);

    const v1::Scenario& state_;
    const PlanRows& rows_;
    ById<std::vector<const v1::Route*>> routes_;
    /// Filled on first use.
    ById<const v1::Material*> materials_;
};

}  // namespace takt
