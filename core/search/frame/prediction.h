#pragma once

#include <fmt/core.h>

#include <cmath>
#include <string_view>

#include "proto/values/invariant.h"

namespace takt {

/// Throws unless a figure that a search worked out by a shortcut is the real one, but for rounding. `slack` allows for
/// more rounding than that of two sums of doubles.
inline void require_prediction(double predicted, double real, std::string_view what, double slack = 0,
                               const char* path = __builtin_FILE(), unsigned line = __builtin_LINE()) {
    if (std::abs(predicted - real) <= slack + 1e-7 + 1e-9 * std::abs(real)) return;
    throw_broken_invariant(fmt::format("{} is {} as predicted, but it is {}", what, predicted, real), path, line);
}

}  // namespace takt
