#pragma once

#include "takt/v1/dispatch.pb.h"

/// Which changes of an order's status are worth telling, and which can wait for the optimizer.
namespace takt {

inline bool is_late(const v1::OrderStatus& status) { return status.late_by().seconds() > 0; }

enum class StatusNews {
    kNone,
    /// Nothing but that the order ends later, which the optimizer may yet mend.
    kSetback,
    kOther,
};

/// Leaves the reasons aside.
StatusNews news_in(const v1::OrderStatus& sent, const v1::OrderStatus& current);

}  // namespace takt
