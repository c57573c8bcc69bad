#pragma once

#include <optional>
#include <vector>

#include "core/check/open_time.h"
#include "takt/v1/scenario.pb.h"

namespace takt::checking {

/// A share of a resource, or a place in a buffer, held for a while.
struct Claim {
    Span span;
    double amount = 0;
    /// Null for a claim that the plan cannot move.
    const v1::Order* movable = nullptr;
};

struct Overload {
    Time time = 0;
    double level = 0;
    /// The owner of the movable claim that came last.
    const v1::Order* order = nullptr;
};

/// The first instant at which the claims pass `capacity` with a movable one among them.
std::optional<Overload> first_overload(const std::vector<Claim>& claims, double capacity);

}  // namespace takt::checking
