#include "core/search/list/list_mover.h"

namespace takt {

ListMover::ListMover(const OpenWork& open_work, Random& random)
    : problem_(open_work.problem()),
      fixed_(open_work.frozen().size()),
      random_(random),
      moves_(problem_, fixed_, random),
      timings_(problem_.operations.size()) {
    if (!problem_.rewards_waiting()) return;
    facts_.emplace(problem_).reset(open_work.best().selection);
    waiting_moves_.emplace(*facts_, fixed_, random);
}

void ListMover::follow(const TimedPlan& timed) {
    for (const Choice& choice : timed.choices()) timings_[choice.operation] = timed.timing(choice.operation);
}

std::optional<std::size_t> ListMover::overdue_position(const Plan& current) {
    const std::size_t count = current.choices.size() - fixed_;
    for (std::size_t offset = random_.below(count), left = count; left > 0; --left) {
        offset = (offset + 1) % count;
        const OperationIndex operation = current.choices[fixed_ + offset].operation;
        if (timings_[operation].end > problem_.orders[problem_.operations[operation].order].deadline)
            return fixed_ + offset;
    }
    return std::nullopt;
}

bool ListMover::change(const Plan& current, Plan& candidate) {
    // Deadlines outrank the objective, and in a long list few moves would come near one.
    moves_.focus_on(current.cost.past_deadline > 0 && random_.chance(0.6) ? overdue_position(current) : std::nullopt);
    if (!waiting_moves_) {
        moves_.change(candidate);
    } else if (random_.chance(0.2)) {
        return waiting_moves_->reinsertion.change(candidate.choices, timings_);
    } else if (random_.chance(0.25)) {
        moves_.change_idle_time(candidate.choices, timings_);
    } else {
        moves_.change(candidate);
        if (random_.chance(0.7)) waiting_moves_->idle_time.settle(candidate.choices, current.choices, random_);
    }
    return true;
}

}  // namespace takt
