#pragma once

#include "core/search/frame/meter.h"
#include "core/search/graph/moves.h"

namespace takt::graph {

/// Simulated annealing on a window.
class Annealer {
public:
    Annealer(const OperationGraph& network, std::uint64_t seed)
        : window_(network), random_(seed), moves_(window_, random_) {}

    Window& window() { return window_; }
    [[nodiscard]] const Window& window() const { return window_; }

    /// Cools from `hot` to `cold` until the meter reaches `until`, and for at least `least_work`.
    void anneal(double hot, double cold, Meter& meter, double until, std::uint64_t least_work);

    /// What the milder of the worsening moves cost here: a scale for temperatures.
    double mild_loss(Meter& meter);

private:
    bool try_move(double temperature);

    Window window_;
    Random random_;
    Moves moves_;
};

}  // namespace takt::graph
