#pragma once

#include "core/rules/frame/rule.h"

namespace takt {

/// Rule 19's cleanings. A machine is cleaned when its next work would otherwise end too long after the last cleaning,
/// and whenever a changeover takes as long anyway.
class Cleanings : public Rule {
public:
    using Rule::Rule;

    static bool bears_on(const Problem& problem, const Operation& operation);

    void reset();
    void book_running(OperationIndex index);
    void book_begun_setup(OperationIndex index);
    void add_setup(const Attempt& attempt, MachineIndex machine, Seconds& setup) const;
    [[nodiscard]] bool revise(Attempt& attempt, const Timing& timing) const;
    void book(const Attempt& attempt, Timing& timing);
    void write(OperationIndex index, MachineIndex machine, v1::Operation& row) const;

private:
    struct Regime {
        /// kNever for a machine that needs no cleaning.
        Seconds every = kNever;
        Seconds time = 0;
        /// kNever while it is clean.
        Time soiled_since = kNever;

        [[nodiscard]] bool is_soiled() const { return every < kNever && soiled_since < kNever; }
    };

    Table<MachineIndex, Regime> regimes_;
    /// The machines that are cleaned first.
    Table<OperationIndex, std::vector<MachineIndex>> cleaned_;
};

}  // namespace takt
