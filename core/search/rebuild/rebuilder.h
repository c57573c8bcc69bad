#pragma once

#include <optional>

#include "core/search/rebuild/chain_inserter.h"
#include "core/search/rebuild/ruins.h"

namespace takt::graph {

/// Ruin and recreate (Schrimpf and others 2000): frees a few lots, and puts each back in its best places. Its changes
/// are estimates until the timed plan has confirmed them.
class Rebuilder {
public:
    Rebuilder(const OperationGraph& graph, std::span<const OrderIndex> touched, Random& random);

    /// Starts afresh from the timed plan. False if it can make nothing of that.
    bool load(const TimedPlan& timed);
    /// The timed plan agrees with the changes so far.
    void confirm() { confirmed_ = current_; }
    /// Takes back the changes since then.
    void revert() { current_ = confirmed_; }

    [[nodiscard]] bool offers(Ruin ruin) const { return ruins_.offers(ruin); }
    /// Makes a change that raises the objective by no more than `tolerance`, if it finds one, and gives that rise.
    std::optional<double> change(Ruin ruin, double tolerance);

    void append_choices(std::vector<Choice>& choices) const { current_.append_choices(choices); }
    [[nodiscard]] std::uint64_t work_done() const { return inserter_.work_done() + work_done_; }

private:
    bool retime();
    [[nodiscard]] bool differs(std::span<const Ruins::Chain> chains) const;

    const OperationGraph& graph_;
    Random& random_;
    Ruins ruins_;
    ChainInserter inserter_;
    Sequencing confirmed_;
    Sequencing current_;
    Sequencing trial_;
    std::vector<GraphIndex> moved_;
    std::uint64_t work_done_ = 0;
};

}  // namespace takt::graph
