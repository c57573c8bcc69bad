#include "daemon/history/estimate.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace takt {
namespace {

/// Turns the median deviation of a normal distribution into its standard deviation.
constexpr double kDeviationsPerMedian = 1.4826;
constexpr double kMostDeviations = 3;
/// Samples that agree exactly would otherwise leave out one that differs by a rounding.
constexpr double kLeastDeviation = 0.02;

/// Student's t for 99% on both sides, to within 3% from four degrees of freedom on.
double t_value_of(double freedom) { return 2.576 + 4.92 / freedom + 12.5 / (freedom * freedom); }

}  // namespace

double median_of(std::vector<double> values) {
    if (values.empty()) return 0;
    const auto middle = values.begin() + std::ssize(values) / 2;
    std::ranges::nth_element(values, middle);
    return values.size() % 2 == 1 ? *middle : (*middle + *std::max_element(values.begin(), middle)) / 2;
}

Estimate estimate_of(const std::vector<double>& samples) {
    if (samples.empty()) return {.margin = std::numeric_limits<double>::infinity()};
    const double median = median_of(samples);
    std::vector<double> distances;
    distances.reserve(samples.size());
    for (const double sample : samples) distances.push_back(std::abs(sample - median));
    const double deviation = std::max(kLeastDeviation, kDeviationsPerMedian * median_of(distances));
    std::vector<double> kept = samples;
    std::erase_if(kept, [&](double sample) { return std::abs(sample - median) > kMostDeviations * deviation; });

    const auto count = static_cast<double>(kept.size());
    const double mean = std::reduce(kept.begin(), kept.end()) / count;
    double squares = 0;
    for (const double sample : kept) squares += (sample - mean) * (sample - mean);
    return {.centre = mean,
            .margin = count > 1 ? t_value_of(count - 1) * std::sqrt(squares / (count - 1) / count)
                                : std::numeric_limits<double>::infinity(),
            .count = static_cast<std::uint32_t>(kept.size()),
            .left_out = static_cast<std::uint32_t>(samples.size() - kept.size())};
}

}  // namespace takt
