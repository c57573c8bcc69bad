#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "core/planner/explain/wording.h"
#include "daemon/service/list_owner.h"
#include "daemon/service/replan_causes.h"
#include "takt/v1/dispatch.pb.h"

namespace takt {

/// By ListOwner::key.
using DispatchLists = std::map<std::string, std::shared_ptr<const v1::DispatchList>, std::less<>>;

/// Tells operators what has moved in their lists, and why.
class ListChanges {
public:
    /// Gives an order of the state, or null.
    using OrderFinder = std::function<const v1::Order*(const std::string& id)>;

    /// `before` are the lists as last published, and `causes` what has happened since.
    ListChanges(const DispatchLists& before, const PlanRows& plan, const ReplanCauses& causes);
    /// For the rows of an excerpt. `find_order` gives the orders that it leaves out.
    ListChanges(const DispatchLists& before, const PlanRows& excerpt, const ReplanCauses& causes,
                OrderFinder find_order);

    /// Gives a list, which has its entries and its version, the new changes and the earlier ones that still hold.
    ///
    /// An excerpt may not show where an operation has gone. One that has left the end of a full list is taken to have
    /// slipped out of view, which needs no mark. For any other the result is false: the list must wait for the plan.
    bool mark(v1::DispatchList& list) const;

    /// Whether the list, as last published, tells of a breakdown that is over or has another estimate.
    [[nodiscard]] bool has_stale_news(const std::string& key) const;

private:
    /// The change's cause as it stands now.
    [[nodiscard]] v1::Cause renewed_cause(const v1::ListChange& change) const;
    void mark_entries(const v1::DispatchList& earlier, v1::DispatchList& list) const;
    bool mark_departures(const v1::DispatchList& earlier, v1::DispatchList& list) const;
    void keep_recent(const v1::DispatchList& earlier, v1::DispatchList& list) const;
    /// `other_machine` is where the entry came from or went to.
    v1::ListChange& add(v1::DispatchList& list, v1::ListChange::Kind kind, const v1::DispatchEntry& entry,
                        const std::string& other_machine = "") const;
    [[nodiscard]] const v1::Cause& cause_for(const v1::DispatchEntry& entry) const;
    /// Whether the plan still has this row, which was an entry of the list, with the list's machine or person.
    [[nodiscard]] bool still_belongs(const v1::Operation& row, const v1::DispatchEntry& entry,
                                     const v1::DispatchList& list) const;
    /// The other machine whose list had the entry. Empty if none did.
    [[nodiscard]] std::string earlier_machine_of(const v1::DispatchEntry& entry) const;

    /// For an order that an excerpt leaves out it fills in `left_out`, which has no rows, and gives that.
    const OrderRows& order_with_id(const std::string& id, OrderRows& left_out) const;
    [[nodiscard]] bool is_full(const v1::DispatchList& list) const;

    const DispatchLists& before_;
    const PlanRows& plan_;
    /// Those that may be named, which in a flood of events are not all.
    std::vector<const v1::Cause*> causes_;
    /// Empty for a whole plan.
    OrderFinder find_order_;
    Wording wording_;
    Time now_;
};

}  // namespace takt
