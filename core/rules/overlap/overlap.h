#pragma once

#include "core/rules/frame/rule.h"

namespace takt {

/// When the first pieces of a placed operation that sends them ahead are done.
Time first_pieces_at(const Problem& problem, OptionIndex option, const Timing& timing);

/// Rule 16. The next step starts once the first pieces are there, and late enough not to run out of pieces.
class Overlap : public Rule {
public:
    using Rule::Rule;

    static void compile_routing(Problem& problem, const OrderRouting& routing);
    static bool bears_on(const Problem& /*problem*/, const Operation& operation) {
        return operation.step != nullptr && operation.step->has_send_ahead();
    }

    void book_running(OperationIndex index);
    [[nodiscard]] Outcome hold_back(Attempt& attempt) const;
};

}  // namespace takt
