#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "core/model/routing.h"
#include "takt/v1/schedule.pb.h"

namespace takt {

/// An order cut into lots: one piece for each step of each lot that is open, or that an open one waits for.
struct Cut {
    struct Piece {
        int step = 0;
        std::uint32_t lot = 1;
        double quantity = 0;
        const v1::Progress* fact = nullptr;
        /// A later step has started on the lot, so it is out of this machine whatever the reports say.
        bool moved_on = false;
        /// 0 at a step that is not split.
        std::uint32_t part = 0;
        /// What the whole lot has yet to put into stock.
        double output = 0;
    };

    /// Each after those that it waits for.
    std::vector<Piece> pieces;
    /// Positions in `pieces`: the earlier, then the later. None leads to work that has started.
    std::vector<std::pair<int, int>> links;
    /// What all its lots will have made.
    double output = 0;
};

/// A routing's steps as a graph.
struct StepGraph {
    explicit StepGraph(const Steps& steps);

    Predecessors predecessors;
    /// Each step after its predecessors.
    std::vector<int> order;
};

/// In fixed_lots.cpp. A step with `split` has a piece for each part.
Cut cut_fixed_lots(const v1::Order& order, Routing routing, const StepGraph& graph);

/// `wished` are the order's rows in an earlier plan. Their numbers and sizes are kept as far as they still add up.
Cut cut_free_lots(const v1::Order& order, Routing routing, std::span<const v1::Operation* const> wished);

}  // namespace takt
