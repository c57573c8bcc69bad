#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "core/search/frame/random.h"

namespace takt::graph {

/// Chooses the stretches of a list to work on next: each once, and then more often where the gains have been.
class Zones {
public:
    struct Pick {
        std::size_t zone = 0;
        std::size_t first = 0;
        std::size_t last = 0;
    };

    Zones(std::size_t count, std::size_t size, std::uint64_t seed)
        : count_(count), size_(size), random_(seed), gains_((count + size - 1) / size + 1, kUntried) {}

    /// Up to `wanted` stretches that do not overlap. Their borders shift from one call to the next.
    std::vector<Pick> pick(std::size_t wanted) {
        const std::size_t shift = 1 + random_.below(size_ - 1);
        std::vector<std::pair<double, std::size_t>> draws;
        for (std::size_t zone = 0; zone < gains_.size() && zone * size_ < count_ + shift; ++zone) {
            draws.emplace_back(random_.exponential() / (gains_[zone] + usual_gain_ / 4), zone);
        }
        std::ranges::sort(draws);
        draws.resize(std::min(wanted, draws.size()));
        std::vector<Pick> picks(draws.size());
        std::ranges::transform(draws, picks.begin(), [&](const auto& draw) {
            const std::size_t end = (draw.second + 1) * size_ - shift;
            return Pick{draw.second, end - std::min(end, size_), std::min(end, count_)};
        });
        return picks;
    }

    void reward(std::span<const Pick> picks, double gain) {
        usual_gain_ += (gain - usual_gain_) / 8;
        usual_gain_ = std::max(usual_gain_, kLeastGain);
        for (const Pick& picked : picks) {
            double& known = gains_[picked.zone];
            known = known == kUntried ? gain : (known + gain) / 2;
        }
    }

private:
    static constexpr double kUntried = 1e100;
    static constexpr double kLeastGain = 1e-12;

    std::size_t count_;
    std::size_t size_;
    Random random_;
    std::vector<double> gains_;
    double usual_gain_ = kLeastGain;
};

}  // namespace takt::graph
