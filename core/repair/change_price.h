#pragma once

#include "core/plan/plan.h"

namespace takt {

/// What moving an operation that is next in line costs: the plant's `stability`, if it has one. Otherwise the price
/// rises with the cost of the orders at these ends. Where many are late, nearly any shuffle gains something.
double change_price(const Problem& problem, const Selection& selection, const Table<OrderIndex, Time>& ends);

/// The same for a plant that has no `stability`.
double usual_change_price(const Problem& problem, const Selection& selection, const Table<OrderIndex, Time>& ends);

}  // namespace takt
