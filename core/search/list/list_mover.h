#pragma once

#include <optional>

#include "core/search/frame/open_work.h"
#include "core/search/list/idle_time.h"
#include "core/search/list/list_moves.h"
#include "core/search/list/reinsertion.h"

namespace takt {

/// Random changes to a plan's list. They know no rule, so they serve every plant.
class ListMover {
public:
    ListMover(const OpenWork& open_work, Random& random);

    void keep_routes() { moves_.keep_routes(); }
    /// The timed plan holds the plan that the next changes start from.
    void follow(const TimedPlan& timed);
    /// `candidate` is a copy of `current`. False if nothing came of it.
    bool change(const Plan& current, Plan& candidate);

    [[nodiscard]] std::uint64_t work_done() const {
        return waiting_moves_ ? waiting_moves_->reinsertion.work_done() : 0;
    }

private:
    /// The moves for plants in which waiting pays.
    struct WaitingMoves {
        WaitingMoves(const TimedPlan& facts, std::size_t fixed, Random& random)
            : targets(facts.problem(), facts.selection()),
              reinsertion(facts, targets, fixed, random),
              idle_time(facts.problem(), targets, fixed) {}

        Targets targets;
        Reinsertion reinsertion;
        IdleTime idle_time;
    };

    /// The position of some operation that ends past its deadline.
    std::optional<std::size_t> overdue_position(const Plan& current);

    const Problem& problem_;
    std::size_t fixed_;
    Random& random_;
    ListMoves moves_;
    std::optional<TimedPlan> facts_;
    std::optional<WaitingMoves> waiting_moves_;
    Table<OperationIndex, Timing> timings_;
};

}  // namespace takt
