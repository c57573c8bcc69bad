#include "core/rules/cleanings/cleanings.h"

namespace takt {

bool Cleanings::bears_on(const Problem& problem, const Operation& operation) {
    for (const OptionIndex option : operation.options) {
        const MachineIndex machine = problem.options[option].machine;
        if (machine && problem.machines[machine].source->has_cleaning()) return true;
    }
    return false;
}

void Cleanings::reset() {
    is_cleaned_first_.assign(problem_.operations.size());
    regimes_.assign(problem_.machines.size());
    for (const MachineIndex machine : problem_.machines.indices()) {
        const v1::Machine& source = *problem_.machines[machine].source;
        if (!source.has_cleaning()) continue;
        regimes_[machine] = {source.cleaning().every().seconds(), to_seconds(source.cleaning().time()),
                             source.has_soiled_since() ? to_time(source.soiled_since()) : kNever};
    }
}

void Cleanings::book_running(OperationIndex index) {
    const MachineIndex machine = problem_.options[state_.chosen[index]].machine;
    if (machine && regimes_[machine].soiled_since >= kNever)
        regimes_[machine].soiled_since = state_.timings[index].start;
}

/// Its people and tools are booked before the work is placed, so it counts as a cleaning if the work could not do
/// without one even if it started at once.
void Cleanings::book_begun_setup(OperationIndex index) {
    const Operation& operation = problem_.operations[index];
    const Option& option = problem_.options[operation.options[0]];
    if (!option.machine || !regimes_[option.machine].is_soiled()) return;
    const Regime& regime = regimes_[option.machine];
    Timing& timing = state_.timings[index];
    if (timing.setup_end >= kNever) return;
    const Time end = option.run_time->run(std::max(timing.setup_end, operation.release), option.work).end;
    if (end - regime.soiled_since <= regime.every) return;
    timing.setup_end = std::max(timing.setup_end, option.setup_time->run(timing.setup_start, regime.time).end);
}

void Cleanings::add_setup(const Attempt& attempt, Seconds& setup) const {
    if (attempt.cleans) setup = std::max(setup, regimes_[attempt.option.machine].time);
}

bool Cleanings::revise(Attempt& attempt, const Timing& timing) const {
    if (!attempt.option.machine || attempt.cleans) return false;
    const Regime& regime = regimes_[attempt.option.machine];
    if (!regime.is_soiled()) return false;
    const bool is_free = regime.time > 0 && attempt.request.setup >= regime.time;
    attempt.cleans = is_free || timing.end - regime.soiled_since > regime.every;
    return attempt.cleans && attempt.request.setup < regime.time;
}

void Cleanings::book(const Attempt& attempt, Timing& timing) {
    is_cleaned_first_[attempt.choice.operation] = attempt.cleans ? 1 : 0;
    if (!attempt.option.machine) return;
    Regime& regime = regimes_[attempt.option.machine];
    if (regime.every < kNever && (attempt.cleans || regime.soiled_since >= kNever))
        state_.trail.set(regime.soiled_since, timing.start);
}

}  // namespace takt
