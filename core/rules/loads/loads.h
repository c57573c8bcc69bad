#pragma once

#include "core/rules/frame/rule.h"

namespace takt {

/// Rule 14. Loads form while the list is timed (after Knopp, Dauzère-Pérès and Yugma 2017): a lot goes into the load
/// before it on its machine if it is of that family, fits, takes no longer and is there in time. So a list needs no
/// decisions of its own for loads. A load waits for a lot that comes within a quarter of its work. If the choice says
/// so, it waits as long as it would take to run, or not at all.
class Loads : public Rule {
public:
    using Rule::Rule;

    static bool bears_on(const Problem& problem, const Operation& operation);

    void reset();
    void book_running(OperationIndex index);
    [[nodiscard]] Outcome hold_back(Attempt& attempt) const;
    [[nodiscard]] bool join(Attempt& attempt, Timing& timing) const;
    [[nodiscard]] Choice needed_delay(const Attempt& attempt, const Timing& timing) const;
    void book(const Attempt& attempt, Timing& timing);
    void occupy(OperationIndex index, MachineIndex machine, Time until);
    void write(OperationIndex index, MachineIndex /*machine*/, v1::Operation& row) const {
        if (!row.auxiliary()) row.set_load(numbers_[index]);
    }

private:
    /// The latest load of a machine.
    struct Load {
        /// None if it takes no more.
        OperationIndex first;
        /// The highest so far.
        std::uint32_t number = 0;
        double filled = 0;
        /// When it could start if it waited for nobody. kLongAgo if it may not wait.
        Time own_start = kLongAgo;
    };

    [[nodiscard]] bool takes_loads(const Option& option) const {
        return option.machine && problem_.machines[option.machine].takes_loads;
    }
    /// A lot that may block the machine would leave at a time of its own.
    [[nodiscard]] bool may_share(const Operation& operation, const Option& option) const;
    [[nodiscard]] bool may_wait(const Operation& operation) const;
    [[nodiscard]] Time waits_until(const Load& load, Intake intake) const;
    [[nodiscard]] double size_of(const Attempt& attempt) const;

    Table<MachineIndex, Load> loads_;
    /// The first running operation of each machine's latest running load.
    Table<MachineIndex, OperationIndex> running_;
    Table<OperationIndex, std::uint32_t> numbers_;
};

}  // namespace takt
