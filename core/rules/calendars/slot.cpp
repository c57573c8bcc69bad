#include "core/rules/calendars/slot.h"

#include <fmt/core.h>

#include "core/model/limits.h"

namespace takt {
namespace {

std::string describe_working_time(const Problem& problem, const Outcome& outcome) {
    const Operation& operation = problem.operations[outcome.choice.operation];
    const Option& option = problem.options[outcome.choice.option];
    if (operation.release >= problem.now + limits::kLongestHorizon) {
        return fmt::format("may not start before {}, and calendars reach only 100 years ahead",
                           format_instant(operation.release));
    }
    const Seconds length = operation.transfer_in + option.work + operation.transfer_out;
    if (operation.pausable && length == option.work && option.also.empty()) {
        return fmt::format("needs {} of working time{}, which the calendars and downtimes do not leave",
                           format_span(option.setup + option.work), on_machine(problem, outcome));
    }
    return fmt::format("needs {} without a pause{}, and the calendars and downtimes leave no such stretch",
                       format_span(length), on_machine(problem, outcome));
}

}  // namespace

const Obstacle kNoWorkingTime{Obstacle::Kind::kImpossible, describe_working_time};

Time auxiliaries_ready(const Problem& problem, const SlotRequest& request) {
    Time ready = kLongAgo;
    for (std::int32_t at = 0; at < request.option->also.size(); ++at) {
        const auto [free, setup] = request.also[at];
        ready = std::max(
            ready, setup > 0 ? problem.auxiliaries[request.option->also[at]].earliest_setup(free, setup).end : free);
    }
    return ready;
}

Interval earliest_unbroken_run(const Problem& problem, const Operation& operation, const Option& option, Time from) {
    while (from < kNever) {
        const Time start = option.run_time->fit(from, operation.transfer_in, option.work + operation.transfer_out);
        from = start;
        for (const AuxiliaryIndex index : option.also) {
            const Auxiliary& auxiliary = problem.auxiliaries[index];
            const WorkingTime& open = *problem.machines[auxiliary.machine].open;
            if (from < kNever) from = open.fit(from, operation.transfer_in, std::min(option.work, auxiliary.duration));
        }
        if (from == start) return {start, start + option.work};
    }
    return {kNever, kNever};
}

}  // namespace takt
