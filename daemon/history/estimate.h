#pragma once

#include <cstdint>
#include <vector>

namespace takt {

/// The usual value of some samples, of which up to half may be wild.
struct Estimate {
    double centre = 0;
    /// The true centre is very likely (99%) within this of it.
    double margin = 0;
    /// The samples that it rests on, and those too far from the others.
    std::uint32_t count = 0;
    std::uint32_t left_out = 0;
};

/// The mean of the samples within three deviations of their median, where the deviation is also found by a median.
Estimate estimate_of(const std::vector<double>& samples);

/// Zero if there are none.
double median_of(std::vector<double> values);

}  // namespace takt
