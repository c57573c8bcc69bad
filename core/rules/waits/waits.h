#pragma once

#include "core/rules/frame/rule.h"

namespace takt {

extern const Obstacle kMaxWaitPassed;

/// Rule 7's `max_wait` and rule 19's `shelf_life`. Times that would pass either delay the step before, unless that has
/// started.
class Waits : public Rule {
public:
    using Rule::Rule;

    static void compile_step(Problem& problem, const v1::Step& step, Operation& pattern, std::string& fault);
    static bool bears_on(const Problem& /*problem*/, const Operation& operation) {
        return operation.max_wait < kNever || operation.shelf_life < kNever;
    }

    void reset() { exceeded_ = 0; }
    [[nodiscard]] Outcome hold_back(Attempt& attempt) const;
    [[nodiscard]] Choice needed_delay(const Attempt& attempt, const Timing& timing) const;
    void make_room(const Attempt& attempt, const Timing& timing);
    void price(Rank& cost) const { cost.exceeded_waits += exceeded_; }

private:
    Seconds exceeded_ = 0;
};

}  // namespace takt
