#pragma once

#include <algorithm>
#include <cmath>

#include "core/search/frame/random.h"

namespace takt {

/// Simulated annealing's acceptance rule for costs of any scale. It steers the temperature so that the share of
/// worsening moves accepted falls geometrically from `first_rate` to `last_rate` (after Lam and Delosme 1988).
class Thermostat {
public:
    Thermostat(double first_rate, double last_rate) : first_rate_(first_rate), last_rate_(last_rate) {}

    /// The most that the next move may worsen the cost.
    [[nodiscard]] double tolerance(Random& random) const { return temperature_ * random.exponential(); }

    /// Hears of a move that would have worsened the cost by `loss`.
    void observe(double loss, bool accepted, double progress) {
        if (temperature_ == 0) temperature_ = loss * 1e-3;
        if (--until_update_ <= 0) {
            until_update_ = 16;
            const double rate = first_rate_ * std::pow(last_rate_ / first_rate_, progress);
            warming_ = 1 + kStep * rate;
        }
        temperature_ = std::clamp(temperature_ * (accepted ? 1 / (1 + kStep) : warming_), 1e-12, 1e12);
    }

private:
    static constexpr double kStep = 0.1;

    double first_rate_;
    double last_rate_;
    double temperature_ = 0;
    double warming_ = 1;
    int until_update_ = 0;
};

}  // namespace takt
