#pragma once

#include "core/rules/frame/rule.h"

namespace takt {

/// Rule 12's pinned starts. A pinned operation has its machine's option alone and is released at its start; this
/// counts those that still start later.
class Pins : public Rule {
public:
    using Rule::Rule;

    static bool bears_on(const Problem& /*problem*/, const Operation& operation) {
        return operation.pinned_start < kNever;
    }

    void reset() { missed_ = 0; }

    void book(const Attempt& attempt, Timing& timing) {
        if (attempt.operation.pinned_start >= kNever) return;
        state_.note_opening();
        if (timing.start != attempt.operation.pinned_start) state_.trail.set(missed_, missed_ + 1);
    }

    void price(Rank& cost) const { cost.missed_pins += missed_; }
    [[nodiscard]] std::int32_t missed() const { return missed_; }

private:
    std::int32_t missed_ = 0;
};

}  // namespace takt
