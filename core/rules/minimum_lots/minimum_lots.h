#pragma once

#include "core/rules/frame/rule.h"

namespace takt {

extern const Obstacle kShortRun;

/// Rule 11 on each machine: once a run of a step with `min_lot` has begun, only that step may follow until it is long
/// enough.
class MinimumLots : public Rule {
public:
    using Rule::Rule;

    static bool bears_on(const Problem& /*problem*/, const Operation& operation) {
        return static_cast<bool>(operation.run);
    }

    void reset();
    void after_facts();
    [[nodiscard]] Outcome admit(const Attempt& attempt, MachineIndex machine, Seconds setup, Time& free) const;
    void occupy(OperationIndex index, MachineIndex machine, Time until);
    [[nodiscard]] Outcome unfinished() const;

    /// The least quantity of a run of this step, given how much of it there is to plan.
    [[nodiscard]] double minimum(RunIndex run) const { return minimums_[run]; }

private:
    struct Run {
        OperationIndex last;
        /// What it lacks to reach its minimum.
        double lacking = 0;
    };

    Table<MachineIndex, Run> runs_;
    /// How many of them lack something.
    std::int32_t short_runs_ = 0;
    Table<RunIndex, double> minimums_;
    Table<RunIndex, double> unstarted_;
    /// Some lot of the step that has not started.
    Table<RunIndex, OperationIndex> samples_;
};

}  // namespace takt
