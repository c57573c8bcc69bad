#pragma once

#include <string>
#include <unordered_map>

#include "core/planner/explain/plan_rows.h"
#include "daemon/service/ports.h"

namespace takt {

/// The orders' statuses as last published. Each update sends only what differs from them.
///
/// A repair often delays an order that the optimizer brings back a second later. So a status that only says "later" can
/// be held, and is never sent if a later plan takes it back.
class OrderStatuses {
public:
    explicit OrderStatuses(Publisher& publisher) : publisher_(publisher) {}

    /// Only an order that has moved, or has a step less to go, has its reason worked out again. A setback is held if
    /// the plan that first had it is of a version above `released_version`.
    void update(const PlanRows& rows, std::uint64_t version, std::uint64_t released_version);

    void republish() const;

    [[nodiscard]] bool has(const std::string& order) const { return sent_.contains(order); }
    /// The version of the latest plan with a setback that is still held. Zero if none is.
    [[nodiscard]] std::uint64_t held_version() const { return held_version_; }
    /// The ends last sent for the orders whose setbacks are held.
    [[nodiscard]] const ToldEnds& held_ends() const { return held_ends_; }
    /// Quick for an order whose status has been sent. Null for any other.
    [[nodiscard]] const v1::Order* find_order(const v1::Scenario& state, const std::string& id) const;

private:
    struct Sent {
        v1::OrderStatus status;
        /// The reason without its chain.
        std::string plain_reason;
        std::size_t rows = 0;
        /// In the order book.
        int position = 0;
        /// The version of the plan that first had the setback that is held. Zero if none is.
        std::uint64_t held_since = 0;
    };

    Publisher& publisher_;
    std::unordered_map<std::string, Sent> sent_;
    std::uint64_t held_version_ = 0;
    ToldEnds held_ends_;
};

}  // namespace takt
