#pragma once

#include "core/batch/bookings.h"
#include "takt/v1/schedule.pb.h"

namespace takt {

/// The booked work as a schedule's rows, by start, with each setup shortly before its work.
google::protobuf::RepeatedPtrField<v1::Operation> booked_rows(const Bookings& bookings);

/// All but the first `skipped` of the added tasks by start, as a list for the Board that keeps their times.
std::vector<Choice> booked_choices(const Bookings& bookings, std::size_t skipped);

}  // namespace takt
