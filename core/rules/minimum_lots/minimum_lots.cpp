#include "core/rules/minimum_lots/minimum_lots.h"

namespace takt {

const Obstacle kShortRun{Obstacle::Kind::kInTheWay, [](const Problem& problem, const Outcome& outcome) {
                             return "cannot be fitted into a run of its min_lot" + on_machine(problem, outcome);
                         }};

void MinimumLots::reset() {
    runs_.assign(problem_.machines.size());
    short_runs_ = 0;
    minimums_.assign(problem_.runs.size());
    unstarted_.assign(problem_.runs.size());
    samples_.assign(problem_.runs.size());
    for (const Order& order : problem_.orders) {
        for (const OperationIndex index : problem_.operations_of(order)) {
            const Operation& operation = problem_.operations[index];
            if (!operation.run || !state_.is_listed(operation)) continue;
            minimums_[operation.run] += operation.quantity;
            if (operation.has_started()) continue;
            unstarted_[operation.run] += operation.quantity;
            if (!samples_[operation.run]) samples_[operation.run] = index;
        }
    }
    for (const RunIndex run : problem_.runs.indices()) minimums_[run] = std::min(minimums_[run], problem_.runs[run]);
}

/// What is too little for a run of its own must follow the running lot.
void MinimumLots::after_facts() {
    for (Run& current : runs_) {
        const RunIndex run = current.last ? problem_.operations[current.last].run : RunIndex();
        if (run && unstarted_[run] < minimums_[run] - 1e-9) current.lacking = std::exchange(unstarted_[run], 0);
        short_runs_ += current.lacking > 0 ? 1 : 0;
    }
}

Outcome MinimumLots::admit(const Attempt& attempt, MachineIndex machine, Seconds /*setup*/, Time& /*free*/) const {
    const Run& current = runs_[machine];
    if (current.lacking <= 0 || problem_.operations[current.last].run == attempt.operation.run) return {};
    return {.obstacle = &kShortRun, .culprit = problem_.operations[current.last].order, .machine = machine};
}

void MinimumLots::occupy(OperationIndex index, MachineIndex machine, Time /*until*/) {
    const Operation& operation = problem_.operations[index];
    Run& current = runs_[machine];
    double lacking = current.lacking;
    if (operation.run && (!current.last || problem_.operations[current.last].run != operation.run)) {
        lacking = operation.has_started() ? 0 : minimums_[operation.run];
    }
    lacking = lacking - operation.quantity > 1e-9 ? lacking - operation.quantity : 0;
    if (current.lacking > 0) state_.note_opening();
    state_.trail.set(short_runs_, short_runs_ + (lacking > 0 ? 1 : 0) - (current.lacking > 0 ? 1 : 0));
    state_.trail.set(current.lacking, lacking);
    state_.trail.set(current.last, index);
}

Outcome MinimumLots::unfinished() const {
    if (short_runs_ == 0) return {};
    const auto current = std::ranges::find_if(runs_, [](const Run& run) { return run.lacking > 0; });
    OperationIndex last = current->last;
    // Running work cannot give way, so the blame goes to a lot that should have followed it.
    const OperationIndex sample = samples_[problem_.operations[last].run];
    if (problem_.operations[last].has_started() && sample) last = sample;
    const MachineIndex machine{static_cast<std::int32_t>(current - runs_.begin())};
    return {&kShortRun, {last, state_.chosen[last]}, problem_.operations[last].order, machine};
}

}  // namespace takt
