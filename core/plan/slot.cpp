#include "core/plan/slot.h"

namespace takt {
namespace {

Interval earliest_setup(const ResourceBook& resources, const SlotRequest& request, Obstacle& obstacle) {
    for (Time from = request.free; from < kNever;) {
        const Interval setup = request.option->setup_time->run(from, request.setup);
        obstacle = Obstacle::kNoWorkingTime;
        if (setup.end >= kNever) break;
        if (request.operation->uses.empty()) return setup;
        const Stretch stretch = setup_stretch(*request.option, setup.start, request.setup);
        from = resources.next_start(*request.operation, stretch, request.firmness);
        if (from == setup.start) return setup;
        obstacle = Obstacle::kCapacity;
    }
    return {kNever, kNever};
}

Time auxiliaries_ready(const Problem& problem, const SlotRequest& request) {
    Time ready = kLongAgo;
    for (std::int32_t at = 0; at < request.option->also.size(); ++at) {
        const auto [free, setup] = request.also[at];
        const WorkingTime& time = *problem.auxiliaries[request.option->also[at]].setup_time;
        ready = std::max(ready, setup > 0 ? time.run(free, setup).end : free);
    }
    return ready;
}

/// The earliest run that the calendars allow.
Interval earliest_open_run(const Problem& problem, const Operation& operation, const Option& option, Time from) {
    if (operation.pausable && operation.transfer_in == 0 && operation.transfer_out == 0 && option.also.empty()) {
        return option.run_time->run(from, option.work);
    }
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

Interval earliest_run(const Problem& problem, const ResourceBook& resources, const SlotRequest& request, Time from,
                      Obstacle& obstacle) {
    const Operation& operation = *request.operation;
    while (from < kNever) {
        const Interval run = earliest_open_run(problem, operation, *request.option, from);
        obstacle = Obstacle::kNoWorkingTime;
        if (run.end >= kNever) break;
        if (operation.uses.empty()) return run;
        from =
            resources.next_start(operation, run_stretch(*request.option, run.start, request.setup), request.firmness);
        if (from == run.start && operation.transfer_in > 0) {
            from = resources.next_start(operation, transfer_stretch(operation, from), request.firmness) +
                   operation.transfer_in;
        }
        if (from == run.start) return run;
        obstacle = Obstacle::kCapacity;
    }
    return {kNever, kNever};
}

}  // namespace

Timing earliest_slot(const Problem& problem, const ResourceBook& resources, const SlotRequest& request,
                     Obstacle& obstacle) {
    const Seconds transfer = request.operation->transfer_in;
    const bool has_setup = request.setup > 0 || request.fixed_setup != nullptr;
    Interval setup{request.free, request.free};
    obstacle = Obstacle::kNoWorkingTime;
    if (request.fixed_setup != nullptr) {
        setup = {request.fixed_setup->setup_start, request.fixed_setup->setup_end};
    } else if (has_setup) {
        setup = earliest_setup(resources, request, obstacle);
    }
    const Time machines_ready = std::max({setup.end, request.free, auxiliaries_ready(problem, request)});
    const Interval run =
        earliest_run(problem, resources, request, std::max(request.ready, machines_ready + transfer), obstacle);
    if (run.start < kNever) obstacle = Obstacle::kNone;
    if (!has_setup) setup = {run.start - transfer, run.start - transfer};
    return {setup.start, setup.end, run.start, run.end, run.end};
}

Interval timely_setup(const WorkingTime& time, Interval earliest, Seconds setup, Time needed) {
    constexpr Seconds kLead = 15 * kMinute;
    if (needed - earliest.end <= kLead) return earliest;
    const Time start = time.start_at(time.worked_by(needed) - kLead - setup);
    return start > earliest.start ? time.run(start, setup) : earliest;
}

}  // namespace takt
