#pragma once

#include "core/batch/bookings.h"
#include "takt/v1/schedule.pb.h"

namespace takt {

/// The booked work as a schedule's rows, by start, with each setup shortly before its work.
google::protobuf::RepeatedPtrField<v1::Operation> booked_rows(const Bookings& bookings);

/// A list for the timed plan that keeps the booked times: `first`, and then the other operations that have not started,
/// by start.
std::vector<Choice> booked_choices(const Bookings& bookings, std::span<const Choice> first);

}  // namespace takt
