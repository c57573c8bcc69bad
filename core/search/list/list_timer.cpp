#include "core/search/list/list_timer.h"

namespace takt {

bool ListTimer::time(const Plan& candidate) {
    constexpr std::size_t kMostWaiting = 24;
    if (timed_.selection() != candidate.selection) timed_.reset(candidate.selection);
    const auto changed = std::ranges::mismatch(candidate.choices, timed_.choices()).in1;
    timed_.rewind(changed - candidate.choices.begin());
    waiting_.clear();
    for (auto choice = changed; choice != candidate.choices.end(); ++choice) {
        const Outcome outcome = place(*choice);
        if (outcome.is_final() || waiting_.size() > kMostWaiting) return false;
        if (!outcome) {
            waiting_.push_back(*choice);
            continue;
        }
        for (auto waiting = waiting_.begin(); waiting != waiting_.end();) {
            const Outcome retried = place(*waiting);
            if (retried.is_final()) return false;
            if (retried) waiting_.erase(waiting);
            waiting = retried ? waiting_.begin() : waiting + 1;
        }
    }
    return waiting_.empty() && timed_.unfinished_run();
}

Outcome ListTimer::place(Choice choice) {
    if (!choice.option) {
        const Range<OptionIndex> options = timed_.problem().operations[choice.operation].options;
        choice.option = options[0];
        Time earliest = kNever;
        for (const OptionIndex option : options.size() > 1 ? options : Range<OptionIndex>()) {
            const TimedPlan::Probe probe = timed_.probe({choice.operation, option, choice.not_before});
            if (!probe.outcome || probe.timing.end >= earliest) continue;
            earliest = probe.timing.end;
            choice.option = option;
        }
    }
    return timed_.place(choice);
}

}  // namespace takt
