#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "core/model/told_ends.h"
#include "core/planner/explain/plan_rows.h"
#include "takt/v1/dispatch.pb.h"

namespace takt::simulation {

/// How steady the orders' statuses were, for whoever follows `orders/<order>`.
struct Steadiness {
    /// How often an order turned from on time to late, or back, and how many orders did so at least twice.
    std::uint64_t flips = 0;
    std::uint64_t wavering_orders = 0;
    /// How often the median order's expected end changed.
    std::uint64_t median_end_changes = 0;
};

/// Follows the statuses that the daemon would send.
class StatusWatch {
public:
    /// True if the plan has a setback for some order. With `holds_setbacks`, those are not told.
    bool see(const PlanRows& rows, bool holds_setbacks);
    [[nodiscard]] const ToldEnds& held() const { return held_; }
    [[nodiscard]] Steadiness steadiness() const;

private:
    struct Told {
        v1::OrderStatus status;
        std::uint64_t flips = 0;
        std::uint64_t end_changes = 0;
    };
    std::map<std::string, Told> orders_;
    ToldEnds held_;
};

}  // namespace takt::simulation
