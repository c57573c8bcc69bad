#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/model/routing.h"
#include "core/planner/explain/wording.h"
#include "takt/v1/dispatch.pb.h"

namespace takt {

/// How things stand on the floor: a plan read together with the facts. Points into both.
class Floor {
public:
    Floor(const v1::Scenario& state, const v1::Schedule& plan);

    [[nodiscard]] const PlanRows& rows() const { return rows_; }

    /// Fills in a machine's list, but for its version. Returns when time alone will make one of its entries ready.
    ///
    /// Ready means that nothing but the machine is missing: the steps and orders before are done, waits and releases
    /// have passed, and the materials are in stock.
    Time write_list(const v1::Machine& machine, v1::DispatchList& list);

    /// Its reason tells only of scrap, or of why the order is unplanned.
    [[nodiscard]] v1::OrderStatus status_of(const v1::Order& order) const;

    /// Adds to a status's reason what sets the order's end, and returns the whole chain.
    Chain explain(v1::OrderStatus& status);

    /// When the plan will be out of date if no event comes: a start or an end is `late_after` overdue, or a breakdown
    /// outlasts its estimate.
    [[nodiscard]] Time overdue_at(Seconds late_after) const;

private:
    /// Where an operation stands in its order.
    struct Place {
        const OrderRows* order = nullptr;
        Routing routing;
        int position = -1;
    };

    Place place_of(const v1::Operation& operation);
    /// Sets the entry's state and what it waits for. Returns when time alone will make it ready.
    Time write_readiness(const Place& place, const v1::Operation& operation, v1::DispatchEntry& entry) const;
    /// When the steps before have handed the lot on, and where it is until then.
    [[nodiscard]] static ChainLink parts_wait(const Place& place, const v1::Operation& operation);
    [[nodiscard]] ChainLink material_wait(const v1::Step& step, double quantity) const;

    const v1::Scenario& state_;
    PlanRows rows_;
    ById<std::vector<const v1::Route*>> routes_;
    ById<const v1::Material*> materials_;
    Wording wording_;
    /// Made on first use.
    std::optional<Explainer> explainer_;
};

}  // namespace takt
