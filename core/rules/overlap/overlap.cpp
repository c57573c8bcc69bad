#include "core/rules/overlap/overlap.h"

#include "core/model/quantities.h"
#include "proto/values/decimal.h"

namespace takt {
namespace {

Seconds option_work(const Problem& problem, OptionIndex index, double quantity) {
    const MachineIndex machine = problem.options[index].machine;
    return work_of(*problem.option_sources[index], machine ? problem.machines[machine].source : nullptr, quantity);
}

Seconds work_on_last(const Problem& problem, const Operation& operation, OptionIndex option, double ahead) {
    const double before = std::max(0.0, decimal::remainder(operation.quantity, 1, ahead));
    return problem.options[option].work - option_work(problem, option, before);
}

/// A lot that may be blocked in its machine has to leave it before its next step starts.
bool may_be_blocked(const Problem& problem, const Operation& operation) {
    for (const OptionIndex option : operation.options) {
        const MachineIndex machine = problem.options[option].machine;
        if (machine && problem.machines[machine].has_buffer) return true;
    }
    return false;
}

}  // namespace

Time first_pieces_at(const Problem& problem, OptionIndex option, const Timing& timing) {
    const Option& chosen = problem.options[option];
    const Seconds first = problem.overlap_work[option].first_pieces;
    const WorkingTime& time = *chosen.run_time;
    if (time.worked_by(timing.end) - time.worked_by(timing.start) == chosen.work)
        return time.run(timing.start, first).end;
    // It has waited or run at another pace. Whatever it has done by then, it has no more than the rest to do.
    return std::max(timing.start, time.latest_start(timing.end, chosen.work - first, true));
}

void Overlap::compile_routing(Problem& problem, const OrderRouting& routing) {
    for (const OperationIndex index : routing.operations) {
        Operation& earlier = problem.operations[index];
        if (!earlier.step->has_send_ahead() || earlier.status == Status::kDone || earlier.successors.empty()) continue;
        const double ahead = earlier.step->send_ahead();
        if (ahead >= earlier.quantity || may_be_blocked(problem, earlier)) continue;
        earlier.sends_ahead = true;
        problem.overlap_work.resize(problem.options.size());
        for (const OptionIndex option : earlier.options)
            problem.overlap_work[option].first_pieces = option_work(problem, option, ahead);
        for (const OperationIndex next : earlier.successors) {
            const Operation& later = problem.operations[next];
            for (const OptionIndex option : later.options) {
                Seconds& last = problem.overlap_work[option].last_pieces;
                last = std::max(last, work_on_last(problem, later, option, ahead));
            }
        }
    }
}

/// Running work has no links, so the steps before are found by their place in the route.
void Overlap::book_running(OperationIndex index) {
    const Operation& later = problem_.operations[index];
    const auto sends_to_it = [&](const Operation& earlier) {
        if (earlier.status != Status::kRunning || earlier.lot != later.lot || !earlier.step->has_send_ahead())
            return false;
        const Steps& steps = problem_.steps_of(problem_.routings[later.routing]);
        const Predecessors before(steps);
        return std::ranges::count(before[find_step(steps, later.step->id())], find_step(steps, earlier.step->id())) > 0;
    };
    for (const OperationIndex other : problem_.lots[later.lot].operations) {
        const Operation& earlier = problem_.operations[other];
        if (!sends_to_it(earlier)) continue;
        const Time arrival = (state_.chosen[other] ? state_.timings[other].end : earlier.fact.end) + earlier.min_wait;
        const Seconds last = work_on_last(problem_, later, later.options[0], earlier.step->send_ahead());
        const Time end = problem_.options[later.options[0]].run_time->run(arrival, last).end;
        Timing& timing = state_.timings[index];
        timing.end = timing.leave = std::max(timing.end, end < kNever ? end : arrival + last);
    }
}

Outcome Overlap::hold_back(Attempt& attempt) const {
    for (const OperationIndex index : attempt.operation.predecessors) {
        const Operation& earlier = problem_.operations[index];
        if (!earlier.sends_ahead) continue;
        const Timing& timing = state_.timings[index];
        const Time first = first_pieces_at(problem_, state_.chosen[index], timing) + earlier.min_wait;
        attempt.parts = std::max(attempt.parts, first);

        // It ends after the last pieces have come even if they take it no time.
        const Seconds last = std::max<Seconds>(1, problem_.overlap_work[attempt.choice.option].last_pieces);
        const Time arrival = timing.end + earlier.min_wait;
        const Seconds before_last = attempt.option.work - last;
        const Time not_starved =
            before_last < 0 ? arrival : attempt.option.run_time->latest_start(arrival, before_last, true);
        attempt.request.ready = std::max({attempt.request.ready, first, not_starved});
    }
    return {};
}

}  // namespace takt
