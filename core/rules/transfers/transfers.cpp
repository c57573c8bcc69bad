#include "core/rules/transfers/transfers.h"

#include "core/rules/calendars/slot.h"

namespace takt {

void Transfers::compile_routing(Problem& problem, const OrderRouting& routing) {
    if (routing.has_free_lots()) return;
    for (const OperationIndex index : routing.operations) {
        Operation& from = problem.operations[index];
        if (from.successors.empty() || !from.step->has_transfer()) continue;
        from.transfer_out = to_seconds(from.step->transfer());
        for (const OperationIndex later : from.successors) {
            Seconds& transfer_in = problem.operations[later].transfer_in;
            transfer_in = std::max(transfer_in, from.transfer_out);
        }
    }
}

bool Transfers::bears_on(const Problem& problem, const Operation& operation) {
    if (problem.auxiliaries.empty()) return false;
    for (const OptionIndex option : operation.options) {
        if (!problem.options[option].also.empty()) return true;
    }
    return false;
}

void Transfers::reset() {
    setups_.resize(problem_.auxiliaries.size());
    setup_time_ = 0;
    changeover_cost_ = 0;
}

void Transfers::book_running(OperationIndex index) {
    const Time start = state_.timings[index].start;
    for (const AuxiliaryIndex auxiliary : problem_.options[state_.chosen[index]].also)
        setups_[auxiliary] = {start, start};
}

void Transfers::book(const Attempt& attempt, Timing& timing) {
    const Time needed = timing.start - attempt.operation.transfer_in;
    for (const AuxiliaryIndex index : attempt.option.also) {
        const Auxiliary& auxiliary = problem_.auxiliaries[index];
        const PlanState::MachineState& machine = state_.machines[auxiliary.machine];
        const double cost = problem_.setup(auxiliary.machine, 0, machine.setup, attempt.operation.setup_state).cost;
        const Seconds setup = attempt.request.also[index.value - attempt.option.also.first].setup;
        setups_[index] = setup > 0 ? auxiliary.earliest_setup(machine.free, setup) : Interval{needed, needed};
        if (setup > 0 && !auxiliary.is_attended)
            setups_[index] = timely_setup(*auxiliary.setup_time, setups_[index], setup, needed);
        state_.trail.set(setup_time_, setup_time_ + setup);
        state_.trail.set(changeover_cost_, changeover_cost_ + cost);
    }
}

void Transfers::price(Rank& cost) const {
    const Weights& weights = problem_.weights;
    cost.objective += (weights.setup_time + weights.machine_time) * static_cast<double>(setup_time_) +
                      weights.cost * changeover_cost_;
}

Timing Transfers::auxiliary_timing(OperationIndex operation, AuxiliaryIndex auxiliary) const {
    const Timing& main = state_.timings[operation];
    const Seconds duration = problem_.auxiliaries[auxiliary].duration;
    const Time leave = duration < kNever ? main.start + duration : main.leave;
    return {setups_[auxiliary].start, setups_[auxiliary].end, main.start, std::min(main.end, leave), leave};
}

}  // namespace takt
