#pragma once

#include <map>
#include <string>

#include "daemon/service/floor.h"
#include "daemon/service/ports.h"
#include "storage/database/store.h"

namespace takt {

/// The dispatch lists and order statuses as last published. Each update sends only what differs from them.
class Views {
public:
    explicit Views(Publisher& publisher) : publisher_(publisher) {}

    /// A list that changes takes the plan's version or, after a restart, the one it has in `earlier`.
    /// Returns when time alone will next change the state of an entry.
    Time update_lists(const v1::Plant& plant, const v1::Schedule& plan, Floor& floor, const ListVersions& earlier);

    void update_orders(const v1::Scenario& state, const Floor& floor);

    void republish() const;

    [[nodiscard]] const v1::DispatchList* find_list(const std::string& machine) const;
    [[nodiscard]] bool has_order(const std::string& order) const { return orders_.contains(order); }
    [[nodiscard]] ListVersions list_versions() const;

private:
    struct PublishedList {
        v1::DispatchList list;
        /// The list without its version, serialized for comparing.
        std::string contents;
    };

    Publisher& publisher_;
    std::map<std::string, PublishedList> lists_;
    std::map<std::string, v1::OrderStatus> orders_;
};

}  // namespace takt
