#include "core/search/rebuild/rebuilder.h"

namespace takt::graph {

Rebuilder::Rebuilder(const OperationGraph& graph, std::span<const OrderIndex> touched, Random& random)
    : graph_(graph),
      random_(random),
      ruins_(graph, touched, random),
      inserter_(graph),
      confirmed_(graph),
      current_(graph),
      trial_(graph) {}

bool Rebuilder::load(const TimedPlan& timed) {
    work_done_ += graph_.operations().size();
    if (!trial_.load(timed)) return false;
    confirmed_ = current_ = trial_;
    return true;
}

bool Rebuilder::retime() {
    work_done_ += 4 + graph_.operations().size() / 6;
    return trial_.retime();
}

std::optional<double> Rebuilder::change(Ruin ruin, double tolerance) {
    const std::span<const Ruins::Chain> chains = ruins_.choose(ruin, current_);
    trial_ = current_;
    for (const Ruins::Chain& chain : chains) {
        for (const GraphIndex id : chain) trial_.free(id);
    }
    const double limit = current_.objective() + tolerance;
    // The best places are mostly those that a lot has, so the choice is skewed by chance.
    const bool must_move = graph_.has_holds() || random_.chance(0.3);
    const auto time_price = static_cast<float>(0.2 * random_.share() * graph_.usual_loss() / graph_.mean_work());
    // Across shifts the price of a delay is only a mean, so a path that seems a little too dear is timed all the same.

    const double margin = graph_.never_closes() ? 0 : 3 * graph_.usual_loss();
    for (const Ruins::Chain& chain : chains) {
        if (!retime()) return std::nullopt;
        const auto urgency = static_cast<float>(std::exp(0.7 * (2 * random_.share() - 1)));
        const ChainInserter::Request request{chain, static_cast<float>(limit + margin - trial_.objective()), urgency,
                                             time_price, must_move && &chain == chains.data() ? &current_ : nullptr};
        if (!inserter_.insert(trial_, request)) return std::nullopt;
    }
    if (!differs(chains) || !retime() || trial_.objective() > limit) return std::nullopt;
    const double loss = trial_.objective() - current_.objective();
    moved_.clear();
    for (const Ruins::Chain& chain : chains) moved_.insert(moved_.end(), chain.begin(), chain.end());
    trial_.sort(current_, moved_);
    current_ = trial_;
    return loss;
}

bool Rebuilder::differs(std::span<const Ruins::Chain> chains) const {
    const auto place_of = [](const Sequencing::Node& node) {
        return std::tuple(node.option, node.previous, node.tool_previous, node.joins_load);
    };
    return std::ranges::any_of(chains, [&](const Ruins::Chain& chain) {
        return std::ranges::any_of(chain,
                                   [&](GraphIndex id) { return place_of(trial_[id]) != place_of(current_[id]); });
    });
}

}  // namespace takt::graph
