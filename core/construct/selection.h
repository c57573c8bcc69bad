#pragma once

#include <string>

#include "core/model/problem.h"
#include "core/plan/plan.h"

/// Which orders are planned, by which route, and why the others are not.
namespace takt {

/// Orders that are not to be tried, each with its reason.
using Exclusions = std::vector<std::pair<OrderIndex, std::string>>;

/// Gives each order that lacks a routing its quickest one, and leaves out those that are held, have a fault or cannot
/// get their materials. When materials are short, orders that have started or were selected already come first.
void select_orders(const Problem& problem, Plan& plan, const Exclusions& excluded = {});

/// The order's quickest routing without a fault, apart from those `excluded`.
RoutingIndex quickest_routing(const Problem& problem, OrderIndex order, const std::vector<RoutingIndex>& excluded);

/// Makes the order unplanned, and with it those that come after it.
void leave_out(const Problem& problem, Plan& plan, OrderIndex order, std::string reason);

/// An obstacle in a planner's words.
std::string describe(const Problem& problem, const Outcome& outcome);

}  // namespace takt
