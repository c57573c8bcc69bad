#pragma once

#include <cstddef>
#include <cstdint>

#include "proto/values/time.h"

/// What validation lets through. Far beyond any real plant, yet small enough that nothing after it overflows or runs
/// out of memory.
namespace takt::limits {

/// Lots times steps, on each order's longest route.
constexpr std::int64_t kOperations = 1'000'000;
constexpr std::int64_t kOperationsPerOrder = 100'000;
constexpr std::int64_t kLotsPerOrder = 20'000;
constexpr int kStepsPerRoute = 5'000;

/// An id has to fit in an MQTT topic, percent-encoded.
constexpr std::size_t kIdBytes = 1'024;

/// For quantities, capacities, weights and costs.
constexpr double kLargestNumber = 1e12;
constexpr double kSmallestQuantity = 1e-9;

/// For each duration, and for the work of one operation.
constexpr Seconds kLongestSpan = 3'650 * kDay;

/// Calendars are written out no further than this from now.
constexpr Seconds kLongestHorizon = 36500 * kDay;

/// The years 1970 to 2199, for the instants at which work can happen. Due dates and closures may lie beyond them.
constexpr Time kEarliest = 0;
constexpr Time kLatest = 7'258'118'399;

}  // namespace takt::limits
