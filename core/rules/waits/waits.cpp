#include "core/rules/waits/waits.h"

namespace takt {

namespace {

std::string describe_wait(const Problem& problem, const Outcome& outcome) {
    const auto spoils = [&](OperationIndex earlier) { return problem.operations[earlier].shelf_life < kNever; };
    return std::ranges::any_of(problem.operations[outcome.choice.operation].predecessors, spoils)
               ? "cannot end within the shelf_life of the step before it, at any time that setups and calendars allow"
               : "cannot start within the max_wait of the step before it, at any time that setups and calendars allow";
}

constexpr Obstacle kLongerThanShelfLife{Obstacle::Kind::kImpossible,
                                        [](const Problem& problem, const Outcome& outcome) {
                                            return "takes " + format_span(problem.options[outcome.choice.option].work) +
                                                   ", which the shelf_life of the step before it does not leave";
                                        }};

}  // namespace

const Obstacle kMaxWaitPassed{Obstacle::Kind::kDeadEnd, describe_wait};

void Waits::compile_step(Problem& /*problem*/, const v1::Step& step, Operation& pattern, std::string& /*fault*/) {
    if (step.has_max_wait()) pattern.max_wait = std::max(pattern.min_wait, step.max_wait().seconds());
    if (step.has_shelf_life()) pattern.shelf_life = step.shelf_life().seconds();
}

Outcome Waits::hold_back(Attempt& attempt) const {
    for (const OperationIndex index : attempt.operation.predecessors) {
        const Operation& earlier = problem_.operations[index];
        const Seconds needed = earlier.min_wait + earlier.transfer_out + attempt.option.work;
        if (needed > earlier.shelf_life && !earlier.has_started() && !earlier.sends_ahead)
            return {.obstacle = &kLongerThanShelfLife};
    }
    return {};
}

/// Gives the earliest start at which the step before might not wait too long.
Choice Waits::needed_delay(const Attempt& attempt, const Timing& timing) const {
    for (const OperationIndex index : attempt.operation.predecessors) {
        const Operation& earlier = problem_.operations[index];
        const Time least_end =
            std::max(timing.start - earlier.transfer_out - earlier.max_wait, timing.end - earlier.shelf_life);
        if (state_.timings[index].end >= least_end || earlier.has_started()) continue;
        const Option& option = problem_.options[state_.chosen[index]];
        const WorkingTime& time = *option.run_time;
        const Time floor = option.work > 0 ? time.start_at(time.worked_by(least_end - 1) + 1 - option.work) : least_end;
        return {index, state_.chosen[index], std::max(floor, state_.timings[index].start + 1)};
    }
    return {};
}

void Waits::make_room(const Attempt& attempt, const Timing& timing) {
    for (const OperationIndex index : attempt.operation.predecessors) {
        const Operation& earlier = problem_.operations[index];
        const Time end = state_.timings[index].end;
        const Seconds excess = std::max<Seconds>(0, timing.start - earlier.transfer_out - end - earlier.max_wait) +
                               std::max<Seconds>(0, timing.end - end - earlier.shelf_life);
        if (excess > 0) state_.trail.set(exceeded_, exceeded_ + excess);
    }
}

}  // namespace takt
