#pragma once

#include <optional>

#include "core/planner/explain/wording.h"
#include "takt/v1/dispatch.pb.h"

namespace takt {

/// Says how orders stand, from a plan's rows and what the floor has reported. Points into both.
class OrderStatusBuilder {
public:
    explicit OrderStatusBuilder(const PlanRows& rows) : rows_(rows), wording_(rows.scenario()) {}

    /// Its reason tells only of a shortfall, of warnings, or of why the order is unplanned.
    [[nodiscard]] v1::OrderStatus status_of(const v1::Order& order) const;

    /// Adds to a status's reason what sets the order's end, and returns the whole chain.
    Chain explain(v1::OrderStatus& status);

private:
    [[nodiscard]] v1::OrderStatus status_before_warnings(const v1::Order& order) const;

    const PlanRows& rows_;
    Wording wording_;
    /// Made on first use.
    std::optional<Explainer> explainer_;
};

}  // namespace takt
