#pragma once

#include <deque>
#include <memory>
#include <vector>

#include "daemon/service/replan_causes.h"
#include "daemon/service/submission.h"
#include "takt/v1/board.pb.h"

namespace takt {

/// The recent past, for the planner's board: a feed of what happened, and the plan's figures over time. Both are of
/// bounded size, and begin anew at each start.
class EventFeed {
public:
    /// An item never changes once the call that made it is over, so any thread can read it.
    using Items = std::deque<std::shared_ptr<const v1::FeedItem>>;

    void note_rejections(const std::vector<Reply>& replies, Time now);

    /// What went into a plan, which changed `lists` dispatch lists. The clock alone earns no item.
    void note_plan(const ReplanCauses& causes, const v1::Schedule& before, const v1::Schedule& after,
                   std::uint32_t lists);

    void note_figures(const v1::PlanSummary& summary);

    [[nodiscard]] const Items& items() const { return items_; }
    [[nodiscard]] const v1::History& history() const { return history_; }

private:
    v1::FeedItem& add_item(const std::string& event, Time now);

    Items items_;
    std::uint64_t item_count_ = 0;
    v1::History history_;
};

}  // namespace takt
