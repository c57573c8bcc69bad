#pragma once

#include "core/rules/frame/rule.h"

namespace takt {

extern const Obstacle kMachineHeld;

/// Rule 6, and of rule 12 the setups that the floor has begun: such an operation comes next on its machine.
class Setups : public Rule {
public:
    using Rule::Rule;

    static void compile_step(Problem& /*problem*/, const v1::Step& step, Operation& pattern, std::string& /*fault*/) {
        pattern.attached_setup = step.attached_setup();
    }
    /// Again whenever there are more families.
    static void compile_changeovers(Problem& problem);

    void reset();
    /// Gives the setup its times: it goes on until it has had its length, and at least until now.
    void book_begun_setup(OperationIndex index);

    [[nodiscard]] Outcome admit(const Attempt& attempt, MachineIndex machine, Seconds setup, Time& free) const {
        if (const OperationIndex begun = begun_[machine]; begun && begun != attempt.choice.operation) {
            return {.obstacle = &kMachineHeld, .culprit = problem_.operations[begun].order, .machine = machine};
        }
        const bool needs_parts = attempt.operation.attached_setup && setup > 0 && machine == attempt.option.machine;
        if (needs_parts) free = std::max(free, attempt.parts);
        return {};
    }

    void occupy(OperationIndex /*index*/, MachineIndex machine, Time /*until*/) {
        if (!begun_[machine]) return;
        state_.trail.set(begun_[machine], {});
        state_.note_opening();
    }

private:
    Table<MachineIndex, OperationIndex> begun_;
};

}  // namespace takt
