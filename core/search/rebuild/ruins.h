#pragma once

#include <vector>

#include "core/search/frame/random.h"
#include "core/search/rebuild/sequencing.h"

namespace takt::graph {

/// What a rebuild frees. All else stays fixed.
enum class Ruin : std::uint8_t {
    /// A lot of an order that an event has touched, and lots beside it on its machines.
    kTouched,
    /// The rest of some lots that are under way at one time.
    kTimeWindow,
    /// Lots that queue for one machine.
    kBottleneck,
    /// A lot whose end costs something, and lots that it waits behind.
    kLateOrder,
    /// Lots that end at about the same time.
    kNeighbours,
    /// A few single steps that are beside each other on a machine or its alternatives.
    kSteps,
};
constexpr std::size_t kRuinCount = 6;

/// Chooses the chains of steps to free.
class Ruins {
public:
    using Chain = std::vector<GraphIndex>;

    Ruins(const OperationGraph& graph, std::span<const OrderIndex> touched, Random& random);

    [[nodiscard]] bool offers(Ruin ruin) const { return ruin != Ruin::kTouched || !touched_.empty(); }

    /// No two share a step. They hold until the next call.
    std::span<const Chain> choose(Ruin ruin, const Sequencing& sequencing);

private:
    [[nodiscard]] GraphIndex seed_for(Ruin ruin);
    [[nodiscard]] GraphIndex partner_for(Ruin ruin, GraphIndex seed);
    [[nodiscard]] GraphIndex any_operation();
    [[nodiscard]] GraphIndex queueing_operation();
    [[nodiscard]] GraphIndex costly_operation();
    [[nodiscard]] GraphIndex critical_operation();
    [[nodiscard]] GraphIndex rival_of(GraphIndex id);
    [[nodiscard]] GraphIndex obstacle_to(GraphIndex end);
    [[nodiscard]] GraphIndex ending_near(GraphIndex id);
    [[nodiscard]] GraphIndex step_before(GraphIndex id);
    [[nodiscard]] GraphIndex step_after(GraphIndex id);
    void add_chain(GraphIndex id, Tick from, std::size_t most_steps);

    const OperationGraph& graph_;
    Random& random_;
    std::vector<GraphIndex> touched_;
    const Sequencing* sequencing_ = nullptr;
    std::vector<Chain> chains_;
    std::size_t count_ = 0;
    std::vector<std::uint8_t> is_taken_;
};

}  // namespace takt::graph
