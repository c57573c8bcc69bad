#pragma once

#include "core/search/frame/meter.h"
#include "core/search/graph/moves.h"

namespace takt::graph {

/// Simulated annealing on a window.
class Annealer {
public:
    Annealer(const OperationGraph& graph, std::uint64_t seed)
        : window_(graph), random_(seed), moves_(window_, random_) {}

    Window& window() { return window_; }
    [[nodiscard]] const Window& window() const { return window_; }

    /// Cools from `hot` to `cold` until the meter reaches `until`, and for at least `least_work`.
    void anneal(double hot, double cold, Meter& meter, double until, std::uint64_t least_work);

    /// What the milder of the worsening moves cost here: a scale for temperatures.
    double mild_loss(Meter& meter);

private:
    bool try_move(double temperature);
    void check_loss(float predicted);

    Window window_;
    Random random_;
    Moves moves_;
    /// In a checked build, after the last move that was kept.
    Window::Total checked_total_;
};

}  // namespace takt::graph
