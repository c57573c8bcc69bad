#pragma once

#include <string>
#include <unordered_map>
#include <vector>

#include "core/model/problem.h"
#include "core/plan/plan.h"
#include "proto/values/zone.h"

/// What netting, windows and placement all need to know about a problem's batches.
namespace takt {

/// The operations that are placed together: one fixed lot, or all the free lots of an order. Each is after its
/// predecessors.
using Batch = Range<OperationIndex>;

Batch batch_of(const Problem& problem, OperationIndex operation);
std::vector<Batch> batches_of(const Problem& problem, RoutingIndex routing);
std::vector<Batch> batches_of(const Problem& problem, const Selection& selection);

/// The earlier of an order's due date and deadline. kNever if it has neither.
inline Time date_of(const Order& order) { return std::min(order.due, order.deadline); }

/// The time from each operation's start to the end of its batch, if nothing waits or pauses.
Table<OperationIndex, Seconds> lead_times(const Problem& problem);

/// The latest start at which the option's calendar gets the operation's work and transfer out done by `finish`. It lies
/// before `now` if there is none.
Time latest_open_start(const Operation& operation, const Option& option, Time finish, Time now);

/// How deep each material lies in the recipes: 0 if no route draws it, else one more than the deepest product made
/// from it. Materials that are made from each other share the greatest depth.
std::unordered_map<std::string, int> recipe_depths(const v1::Scenario& scenario);

/// The end of the plant's day that holds `time`. A day includes the midnight that ends it.
Time end_of_day(const Zone& zone, Time time);

/// `step "R3" of "H2"`, with the lot if it is not the first.
std::string operation_name(const Problem& problem, OperationIndex operation);

}  // namespace takt
