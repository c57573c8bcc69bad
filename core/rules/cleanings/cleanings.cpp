#include "core/rules/cleanings/cleanings.h"

namespace takt {

bool Cleanings::bears_on(const Problem& problem, const Operation& operation) {
    bool found = false;
    for (const OptionIndex option : operation.options) {
        problem.for_each_machine(problem.options[option], [&](MachineIndex machine) {
            found |= problem.machines[machine].source->has_cleaning();
        });
    }
    return found;
}

void Cleanings::reset() {
    cleaned_.assign(problem_.operations.size());
    regimes_.assign(problem_.machines.size());
    for (const MachineIndex machine : problem_.machines.indices()) {
        const v1::Machine& source = *problem_.machines[machine].source;
        if (!source.has_cleaning()) continue;
        regimes_[machine] = {source.cleaning().every().seconds(), to_seconds(source.cleaning().time()),
                             source.has_soiled_since() ? to_time(source.soiled_since()) : kNever};
    }
}

void Cleanings::book_running(OperationIndex index) {
    problem_.for_each_machine(problem_.options[state_.chosen[index]], [&](MachineIndex machine) {
        if (regimes_[machine].soiled_since >= kNever) regimes_[machine].soiled_since = state_.timings[index].start;
    });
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

void Cleanings::add_setup(const Attempt& attempt, MachineIndex machine, Seconds& setup) const {
    if (std::ranges::count(attempt.cleaned, machine) > 0) setup = std::max(setup, regimes_[machine].time);
}

bool Cleanings::revise(Attempt& attempt, const Timing& timing) const {
    bool takes_longer = false;
    const auto consider = [&](MachineIndex machine, Seconds setup, Time end) {
        const Regime& regime = regimes_[machine];
        if (!regime.is_soiled() || std::ranges::count(attempt.cleaned, machine) > 0) return;
        const bool is_free = regime.time > 0 && setup >= regime.time;
        if (!is_free && end - regime.soiled_since <= regime.every) return;
        attempt.cleaned.push_back(machine);
        takes_longer = takes_longer || setup < regime.time;
    };
    if (attempt.option.machine) consider(attempt.option.machine, attempt.request.setup, timing.end);
    for (std::int32_t at = 0; at < attempt.option.also.size(); ++at) {
        const Auxiliary& auxiliary = problem_.auxiliaries[attempt.option.also[at]];
        consider(auxiliary.machine, attempt.request.also[at].setup,
                 std::min(timing.end, timing.start + auxiliary.duration));
    }
    return takes_longer;
}

void Cleanings::book(const Attempt& attempt, Timing& timing) {
    cleaned_[attempt.choice.operation] = attempt.cleaned;
    problem_.for_each_machine(attempt.option, [&](MachineIndex machine) {
        Regime& regime = regimes_[machine];
        const bool is_clean = regime.soiled_since >= kNever || std::ranges::count(attempt.cleaned, machine) > 0;
        if (regime.every < kNever && is_clean) state_.trail.set(regime.soiled_since, timing.start);
    });
}

void Cleanings::write(OperationIndex index, MachineIndex machine, v1::Operation& row) const {
    row.set_cleaning(std::ranges::count(cleaned_[index], machine) > 0);
}

}  // namespace takt
