#pragma once

#include "core/rules/frame/rule.h"

namespace takt {

/// Rule 13's `mounted` resources. A mould takes its work in the order of the list, and never leaves a job half done.
/// After another machine it needs the option's setup, even for the same product and step.
class Moulds : public Rule {
public:
    using Rule::Rule;

    static void compile_option(Problem& problem, const v1::Step& step, const v1::Option& option, Needs& needs,
                               std::string& fault);
    static bool bears_on(const Problem& problem, const Operation& operation);

    void reset();
    void book_begun_setup(OperationIndex index);
    [[nodiscard]] Outcome hold_back(Attempt& attempt) const;
    void add_setup(const Attempt& attempt, MachineIndex machine, Seconds& setup) const {
        if (machine == attempt.option.machine) setup += setup_for_move(attempt.operation, attempt.option);
    }
    [[nodiscard]] Outcome admit(const Attempt& attempt, MachineIndex machine, Seconds setup, Time& free) const;
    void finish(OperationIndex index, Time end);

private:
    struct Whereabouts {
        /// The machine's index, -1 for work on no machine, and kNowhere before its first work.
        std::int32_t place = kNowhere;
        Time free = kLongAgo;
    };
    static constexpr std::int32_t kNowhere = -2;

    /// The option's setup, if that would be waived but a mould has been elsewhere.
    [[nodiscard]] Seconds setup_for_move(const Operation& operation, const Option& option) const;

    Table<ResourceIndex, Whereabouts> moulds_;
};

}  // namespace takt
