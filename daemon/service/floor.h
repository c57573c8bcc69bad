#pragma once

#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "core/model/routing.h"
#include "proto/values/time.h"
#include "takt/v1/dispatch.pb.h"
#include "takt/v1/scenario.pb.h"
#include "takt/v1/schedule.pb.h"

namespace takt {

struct Readiness {
    v1::DispatchEntry::State state = v1::DispatchEntry::WAITING;
    /// When time alone will make a waiting operation ready.
    Time changes_at = kNever;
};

/// How things stand on the floor: a plan read together with the facts. Points into both.
class Floor {
public:
    Floor(const v1::Scenario& state, const v1::Schedule& plan);

    /// Null for an order that the state does not have.
    [[nodiscard]] const v1::Order* find_order(std::string_view id) const;

    /// Ready means that nothing but the machine is missing: the steps and orders before are done, waits and releases
    /// have passed, and the materials are in stock.
    [[nodiscard]] Readiness readiness_of(const v1::Operation& operation);

    [[nodiscard]] v1::OrderStatus status_of(const v1::Order& order) const;

    /// When the plan will be out of date if no event comes: a start or an end is `late_after` overdue, or a breakdown
    /// outlasts its estimate.
    [[nodiscard]] Time overdue_at(Seconds late_after) const;

private:
    struct OrderOutlook {
        const v1::Order* order = nullptr;
        /// kLongAgo if the plan has no work for it.
        Time planned_end = kLongAgo;
        const std::string* unplanned_reason = nullptr;
        /// The planned route, looked up on first use.
        Routing routing;
        std::vector<std::vector<int>> predecessors;
    };

    void look_up_routing(OrderOutlook& outlook, const std::string& route) const;
    [[nodiscard]] bool are_earlier_orders_done(const v1::Order& order) const;
    [[nodiscard]] Time materials_ready_at(const v1::Step& step, double quantity) const;

    const v1::Scenario& state_;
    const v1::Schedule& plan_;
    std::unordered_map<std::string_view, OrderOutlook> orders_;
    std::unordered_map<std::string_view, const v1::Material*> materials_;
};

}  // namespace takt
