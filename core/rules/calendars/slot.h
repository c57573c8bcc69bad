#pragma once

#include "core/rules/frame/slot_request.h"

/// Where one operation fits into calendars and capacities, once all that it waits for is known.
namespace takt {

extern const Obstacle kNoWorkingTime;

/// When the auxiliary machines are free and set up.
Time auxiliaries_ready(const Problem& problem, const SlotRequest& request);

/// The earliest run in one open interval, with its transfers and auxiliary machines.
Interval earliest_unbroken_run(const Problem& problem, const Operation& operation, const Option& option, Time from);

/// The earliest run that the calendars allow.
inline Interval earliest_open_run(const Problem& problem, const Operation& operation, const Option& option, Time from) {
    const bool pauses =
        operation.pausable && operation.transfer_in == 0 && operation.transfer_out == 0 && option.also.empty();
    return pauses ? option.run_time->run(from, option.work) : earliest_unbroken_run(problem, operation, option, from);
}

/// The earliest setup and run. The start is kNever if there is none. `next_start` takes a Stretch, and gives its own
/// start if the capacities allow it, or else a later one to try.
template <typename NextStart>
Timing earliest_slot(const Problem& problem, const SlotRequest& request, NextStart next_start) {
    const Operation& operation = *request.operation;
    const Option& option = *request.option;
    const Seconds transfer = operation.transfer_in;
    Interval setup{request.free, request.free};
    if (request.fixed_setup != nullptr) {
        setup = {request.fixed_setup->setup_start, request.fixed_setup->setup_end};
    } else if (request.setup > 0) {
        for (Time from = request.free;;) {
            setup = from < kNever ? option.setup_time->run(from, request.setup) : Interval{kNever, kNever};
            if (setup.end >= kNever) break;
            from = next_start(setup_stretch(option, setup.start, request.setup));
            if (from == setup.start) break;
        }
    }
    Time from = std::max(setup.end, request.free);
    if (!option.also.empty()) from = std::max(from, auxiliaries_ready(problem, request));
    for (from = std::max(request.ready, from + transfer); from < kNever;) {
        const Interval run = earliest_open_run(problem, operation, option, from);
        if (run.end >= kNever) break;
        from = next_start(run_stretch(option, run.start, request.setup));
        if (from == run.start && transfer > 0) from = next_start(transfer_stretch(operation, from)) + transfer;
        if (from != run.start) continue;
        if (request.setup == 0 && request.fixed_setup == nullptr) setup = {from - transfer, from - transfer};
        return {setup.start, setup.end, run.start, run.end, run.end};
    }
    return {kNever, kNever, kNever, kNever, kNever};
}

/// The latest setup that ends a short while before `needed`, or `earliest` if that is no sooner. A machine that
/// would stand set up for days is left free for other work, and its next job stays out of the frozen window.
inline Interval timely_setup(const WorkingTime& time, Interval earliest, Seconds setup, Time needed) {
    constexpr Seconds kLead = 15 * kMinute;
    if (needed - earliest.end <= kLead) return earliest;
    const Time start = time.start_at(time.worked_by(needed) - kLead - setup);
    return start > earliest.start ? time.run(start, setup) : earliest;
}

}  // namespace takt
