#include "core/rules/waits/waits.h"

namespace takt {

const Obstacle kMaxWaitPassed{
    Obstacle::Kind::kDeadEnd, [](const Problem&, const Outcome&) {
        return std::string(
            "cannot start within the max_wait of the step before it, at any time that setups and calendars allow");
    }};

void Waits::compile_step(Problem& /*problem*/, const v1::Step& step, Operation& pattern, std::string& /*fault*/) {
    if (step.has_max_wait()) pattern.max_wait = std::max(pattern.min_wait, step.max_wait().seconds());
}

/// Gives the earliest start at which the step before might not wait too long.
Choice Waits::needed_delay(const Operation& operation, Time start) const {
    for (const OperationIndex index : operation.predecessors) {
        const Operation& earlier = problem_.operations[index];
        const Time least_end = start - earlier.transfer_out - earlier.max_wait;
        if (state_.timings[index].end >= least_end || earlier.has_started()) continue;
        const Option& option = problem_.options[state_.chosen[index]];
        const WorkingTime& time = *option.run_time;
        const Time floor = option.work > 0 ? time.start_at(time.worked_by(least_end - 1) + 1 - option.work) : least_end;
        return {index, state_.chosen[index], std::max(floor, state_.timings[index].start + 1)};
    }
    return {};
}

void Waits::make_room(const Attempt& attempt, Time start) {
    for (const OperationIndex index : attempt.operation.predecessors) {
        const Operation& earlier = problem_.operations[index];
        const Seconds excess = start - earlier.transfer_out - state_.timings[index].end - earlier.max_wait;
        if (excess > 0) state_.trail.set(exceeded_, exceeded_ + excess);
    }
}

}  // namespace takt
