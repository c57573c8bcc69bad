#pragma once

#include <google/protobuf/duration.pb.h>

#include <cmath>
#include <cstdint>

#include "proto/values/time.h"

/// Arithmetic on quantities as people wrote them: a double stands for the shortest decimal that reads back as it, so
/// that 0.1 times 30 s is 3 s and not a hair more. Quantities are finite and not negative.
namespace takt::decimal {

/// `fixed + quantity * per_unit`, exactly, and then rounded up. At most kNever.
Seconds work(const google::protobuf::Duration& fixed, double quantity, const google::protobuf::Duration& per_unit);

/// The same over `efficiency`, which is above zero, and rounded up only then.
Seconds work(const google::protobuf::Duration& fixed, double quantity, const google::protobuf::Duration& per_unit,
             double efficiency);

/// `quantity * share`, rounded down to a whole number. `share` is at most 1.
double whole_share(double quantity, double share);

/// How many lots of `size` it takes to hold `quantity`. Saturates at the type's limit.
std::int64_t lot_count(double quantity, double size);

/// `quantity - count * size`, which may be negative.
double remainder(double quantity, std::int64_t count, double size);

/// `quantity - taken`, and at least zero.
inline double less(double quantity, double taken) {
    if (taken >= quantity) return 0;
    const bool is_whole = quantity == std::floor(quantity) && taken == std::floor(taken);
    return is_whole ? quantity - taken : remainder(quantity, 1, taken);
}

}  // namespace takt::decimal
