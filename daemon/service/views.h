#pragma once

#include <string>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "core/model/excerpt.h"
#include "daemon/service/dispatch_list_builder.h"
#include "daemon/service/list_changes.h"
#include "daemon/service/order_statuses.h"
#include "daemon/service/ports.h"
#include "storage/database/store.h"

namespace takt {

/// Hears all lists, on the planning thread, each time that some have gone out ahead of their plan. May be empty.
using ListsListener = std::function<void(const DispatchLists&)>;

/// The dispatch lists and order statuses as last published. Each update sends only what differs from them.
///
/// For each plan, `begin_plan` comes first, then any number of excerpts, then `update_lists` and `update_orders`.
class Views {
public:
    explicit Views(Publisher& publisher, ListsListener on_lists = {})
        : publisher_(publisher), on_lists_(std::move(on_lists)) {}

    /// The lists that change will bear this version and sequence, and marks that name these causes, which must outlive
    /// the updates.
    void begin_plan(std::uint64_t version, std::uint64_t sequence, const ReplanCauses& causes);

    /// Sends the lists that the excerpt covers, in time that does not grow with the order book.
    void send_early_lists(const Excerpt& excerpt);

    /// Sends the lists that still differ. After a restart they take the versions and the marks that they have in
    /// `stored`. Returns when time alone will next change the state of an entry.
    Time update_lists(const PlanRows& rows, const ListVersions& stored = {});

    /// The setbacks of plans after `released_version` are held.
    void update_orders(const PlanRows& rows, std::uint64_t released_version = UINT64_MAX);

    /// The version given to `begin_plan`, or the next one if a list that went out early had to be corrected.
    [[nodiscard]] std::uint64_t version() const { return version_; }

    void republish() const;

    /// A list that changes is replaced, so any thread can read these.
    [[nodiscard]] const DispatchLists& lists() const { return lists_; }
    [[nodiscard]] bool has_order(const std::string& order) const { return statuses_.has(order); }
    [[nodiscard]] const OrderStatuses& statuses() const { return statuses_; }
    [[nodiscard]] const ListVersions& list_versions() const { return versions_; }
    /// How many lists this plan has changed.
    [[nodiscard]] std::uint32_t changed_lists() const;

private:
    /// A list that is written, and not yet sent.
    struct Draft {
        std::shared_ptr<v1::DispatchList> list;
        /// Of its ListOwner.
        std::string key;
        /// Its entries, serialized for comparing.
        std::string contents;
        Time next_change = kNever;
    };

    /// `write` fills in the list, and returns when time alone will next change it.
    static Draft draft_list(const std::function<Time(v1::DispatchList&)>& write);
    static Draft draft_list(DispatchListBuilder& builder, const v1::Machine& machine);
    /// Sends it, with its marks, unless it is as last sent.
    void update_list(Draft draft, const ListChanges& changes, const ListVersions& stored);
    void publish(const v1::DispatchList& list) const;
    void stamp(v1::DispatchList& list) const;
    void send(Draft draft);
    /// Sends those of the early lists again that the whole plan shows otherwise.
    Time correct_early_lists(DispatchListBuilder& builder, const PlanRows& rows, const ListChanges& changes);
    void clear_removed_lists(const v1::Plant& plant);

    Publisher& publisher_;
    ListsListener on_lists_;
    DispatchLists lists_;
    ListVersions versions_;
    std::unordered_map<std::string, std::string> contents_;
    OrderStatuses statuses_{publisher_};

    // Of the plan under way.
    std::uint64_t first_version_ = 0;
    std::uint64_t version_ = 0;
    std::uint64_t sequence_ = 0;
    const ReplanCauses* causes_ = nullptr;
    DispatchLists lists_before_;
    /// The machines whose lists have gone out from an excerpt.
    std::unordered_set<std::string> sent_early_;
};

}  // namespace takt
