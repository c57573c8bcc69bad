#pragma once

#include "core/rules/frame/rule.h"

namespace takt {

inline constexpr Obstacle kEarlierWorkOpen{Obstacle::Kind::kEarlierWork, [](const Problem&, const Outcome&) {
                                               return std::string("waits for work that in turn waits for it");
                                           }};

/// Rule 7, as far as it looks back: releases, the steps before with their `min_wait`, and the orders in `after`.
class Precedence : public Rule {
public:
    using Rule::Rule;

    static void compile_step(Problem& /*problem*/, const v1::Step& step, Operation& pattern, std::string& /*fault*/) {
        pattern.min_wait = to_seconds(step.min_wait());
        pattern.release = step.has_release() ? to_time(step.release()) : kLongAgo;
    }

    [[nodiscard]] Outcome hold_back(Attempt& attempt) const {
        Time& ready = attempt.request.ready;
        ready = std::max(ready, attempt.operation.release);
        for (const OperationIndex index : attempt.operation.predecessors) {
            if (!state_.chosen[index]) return {.obstacle = &kEarlierWorkOpen};
            const Operation& earlier = problem_.operations[index];
            if (earlier.sends_ahead) continue;
            const Timing& timing = state_.timings[index];
            attempt.parts = std::max(attempt.parts, timing.end + earlier.min_wait);
            ready = std::max(ready, timing.end + earlier.min_wait + earlier.transfer_out);
            if (timing.leave < kNever) ready = std::max(ready, timing.leave);
        }
        for (const OrderIndex earlier : problem_.orders[attempt.operation.order].after) {
            if (state_.orders[earlier].open > 0) return {.obstacle = &kEarlierWorkOpen, .culprit = earlier};
            ready = std::max(ready, state_.orders[earlier].end);
        }
        return {};
    }
};

}  // namespace takt
