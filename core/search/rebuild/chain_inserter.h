#pragma once

#include <span>
#include <vector>

#include "core/search/rebuild/slack_table.h"

namespace takt::graph {

/// Puts a chain of freed steps back where they raise the objective least, by a beam search over the steps: each
/// partial path through the plant is kept while no other ends sooner at less harm to the other orders.
class ChainInserter {
public:
    struct Request {
        /// Each follows the one before it.
        std::span<const GraphIndex> steps;
        /// Paths that raise the objective by more are given up.
        float most_loss = 0;
        /// These two only guide the choice: a factor on the chain's own order, and a price on machine time.
        float urgency = 1;
        float time_price = 0;
        /// If given, the chain has to go elsewhere than it was here.
        const Sequencing* former = nullptr;
    };

    explicit ChainInserter(const OperationGraph& graph);

    /// The sequencing's times must be up to date. They are not afterwards. False if no path is cheap enough.
    bool insert(Sequencing& sequencing, const Request& request);

    [[nodiscard]] std::uint64_t work_done() const { return slack_.work_done() + paths_priced_; }

private:
    /// A path's last step.
    struct Path {
        Sequencing::Place place;
        Finish finish;
        /// The operation that comes to stand behind it on its machine, and the setup that this then needs.
        GraphIndex next = 0;
        Tick next_setup = 0;
        std::int32_t parent = -1;
        /// Where its delays are, once it is in the beam.
        std::int32_t seat = 0;
        bool has_moved = false;
        /// The costs that do not come from delays, and those that only guide.
        float link_costs = 0;
        float guidance = 0;
        /// What it costs the other orders, and what it is ranked by.
        float harm = 0;
        float key = 0;
        Pushes pushes;
    };

    /// What is the same for all places of one step, on one option, behind one path.
    struct Approach {
        GraphIndex id = 0;
        const GraphOption* option = nullptr;
        std::int32_t parent = 0;
        const Block* delays = nullptr;
        Tick ready = 0;
    };

    enum class Verdict : std::uint8_t { kGoOn, kStop };

    void extend(GraphIndex step_before, GraphIndex id, const GraphOption& option);
    void scan(const Approach& approach, GraphIndex previous, GraphIndex tool_previous);
    Verdict try_gap(const Approach& approach, GraphIndex previous, GraphIndex tool_previous);
    void try_load(const Approach& approach, GraphIndex first);
    Verdict weigh(const Approach& approach, Path& path);
    [[nodiscard]] Tick delayed(GraphIndex id, Tick time, const Block* delays) const;
    [[nodiscard]] Tick leave_of(GraphIndex id, const Block* delays) const;
    [[nodiscard]] bool waits_for_chain(const Approach& approach, GraphIndex previous) const;
    [[nodiscard]] bool holds_chain_up(const Approach& approach, GraphIndex previous, GraphIndex next) const;
    [[nodiscard]] Tick start_of_sequel(GraphIndex id) const;
    void select_beam(std::size_t first);

    const OperationGraph& graph_;
    SlackTable slack_;
    const Sequencing* sequencing_ = nullptr;
    Request request_;
    /// The operation that ends the chain's order.
    GraphIndex order_end_ = 0;
    /// Work that starts from then on may be waiting for the chain.
    Tick sequel_start_ = 0;
    /// Of the present step: the one that it stood before in `former`.
    GraphIndex former_next_ = 0;
    std::vector<Path> paths_;
    std::vector<std::int32_t> beam_;
    std::vector<std::int32_t> rivals_;
    /// Two beams' worth: this step's, and the one's before.
    std::vector<Block> delays_;
    std::int32_t beam_width_;
    std::int32_t first_seat_ = 0;
    std::uint64_t paths_priced_ = 0;
};

}  // namespace takt::graph
