#pragma once

#include <memory>

#include "daemon/service/event_feed.h"
#include "daemon/service/ports.h"
#include "storage/database/store.h"

namespace takt {

/// The service's care for the history, whose records the Ledger makes. With a store that has none, it does nothing.
class Chronicle {
public:
    explicit Chronicle(Store& store) : store_(store) {}

    /// Makes the records of a store that has none yet, and gives the feed the figures of the plans before this start.
    /// What fails is logged, since the floor needs its lists more than the planner needs reports.
    void start(bool has_records, const v1::Scenario& state, EventFeed& feed);

    /// Removes a few of the records from before `cutoff`, once that has moved on by a day.
    Result<> prune(Time cutoff);

    /// For any thread.
    [[nodiscard]] Result<std::unique_ptr<RecordSource>> open_records() const;

private:
    Store& store_;
    Time pruned_to_ = kLongAgo;
};

}  // namespace takt
