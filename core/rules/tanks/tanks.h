#pragma once

#include "core/rules/frame/rule.h"

namespace takt {

/// Rule 19's `feeds_next`. Buffers keeps the lot in its tank until a planned next step ends; this does the same for a
/// next step that is running.
class Tanks : public Rule {
public:
    using Rule::Rule;

    static void compile_step(Problem& /*problem*/, const v1::Step& step, Operation& pattern, std::string& /*fault*/) {
        pattern.feeds_next = step.feeds_next();
    }
    static bool bears_on(const Problem& problem, const Operation& operation);

    void book_running(OperationIndex index);
};

}  // namespace takt
