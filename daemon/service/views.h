#pragma once

#include <string>
#include <unordered_map>

#include "daemon/service/floor.h"
#include "daemon/service/list_changes.h"
#include "daemon/service/ports.h"
#include "storage/database/store.h"

namespace takt {

/// The dispatch lists and order statuses as last published. Each update sends only what differs from them.
class Views {
public:
    explicit Views(Publisher& publisher) : publisher_(publisher) {}

    /// A list that changes takes the plan's version and is marked with what moved. After a restart it takes the version
    /// and the marks that it has in `earlier`. Returns when time alone will next change the state of an entry.
    Time update_lists(Floor& floor, const ReplanCauses& causes, const ListVersions& earlier);

    /// Only an order that has moved, or has a step less to go, has its reason worked out again.
    void update_orders(Floor& floor);

    void republish() const;

    /// A list that changes is replaced, so any thread can read these.
    [[nodiscard]] const DispatchLists& lists() const { return lists_; }
    [[nodiscard]] const v1::DispatchList* find_list(const std::string& machine) const;
    [[nodiscard]] bool has_order(const std::string& order) const { return orders_.contains(order); }
    [[nodiscard]] const ListVersions& list_versions() const { return versions_; }

private:
    struct SentStatus {
        v1::OrderStatus status;
        /// The reason without its chain.
        std::string plain_reason;
        std::size_t rows = 0;
    };

    Publisher& publisher_;
    DispatchLists lists_;
    ListVersions versions_;
    /// Each list's entries, serialized for comparing.
    std::unordered_map<std::string, std::string> contents_;
    std::unordered_map<std::string, SentStatus> orders_;
};

}  // namespace takt
