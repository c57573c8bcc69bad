#include "core/plan/timed_plan.h"

namespace takt {

void TimedPlan::commit(const Choice& choice, const Probe& probe) {
    const Operation& operation = problem_.operations[choice.operation];
    const Option& option = problem_.options[choice.option];
    Timing& timing = timings_[choice.operation];
    timing = probe.timing;
    trail_.set(chosen_[choice.operation], choice.option);

    // The lots in the way move to their buffers first, unless they are this operation's own and stay for it.
    problem_.for_each_machine(option, [&](MachineIndex machine) {
        const MachineState& state = machines_[machine];
        if (state.holders == 0) return;
        const Seconds own = machine == option.machine ? option.setup : 0;
        const Seconds setup = problem_.setup(machine, own, state.setup, operation.setup_state).time;
        if (!hands_over_directly(state.holder, operation, setup)) move_to_buffer(state.holder);
    });
    let_predecessors_go(operation, timing.start);
    book_resources(operation, option, probe.setup.time, timing);
    if (probe.setup.time > 0) trail_.set(totals_.setup, totals_.setup + probe.setup.time);
    if (probe.setup.cost > 0) trail_.set(totals_.changeover_cost, totals_.changeover_cost + probe.setup.cost);
    set_up_auxiliaries(operation, option, timing);

    if (blocks(operation, option)) timing.leave = kNever;
    if (option.machine) occupy(choice.operation, option.machine, timing.leave);
    for (const AuxiliaryIndex index : option.also) {
        occupy(choice.operation, problem_.auxiliaries[index].machine, auxiliary_timing(choice.operation, index).leave);
    }
    for (const Draw& draw : operation.draws) stocks_.move(draw.material, timing.start, -draw.quantity);
    if (operation.pinned_start < kNever) {
        note_opening();
        if (timing.start != operation.pinned_start) trail_.set(totals_.missed_pins, totals_.missed_pins + 1);
    }
    finish(operation, option, timing.end);
}

bool TimedPlan::blocks(const Operation& operation, const Option& option) const {
    return operation.may_block &&
           (operation.transfer_out > 0 || (option.machine && problem_.machines[option.machine].has_buffer));
}

/// `until` is kNever for a lot that blocks the machine.
void TimedPlan::occupy(OperationIndex index, MachineIndex machine, Time until) {
    const Operation& operation = problem_.operations[index];
    MachineState& state = machines_[machine];
    trail_.set(state.free, std::max(state.free, until < kNever ? until : timings_[index].end));
    trail_.set(state.setup, operation.setup_state);
    if (until >= kNever) {
        trail_.set(state.holders, state.holders + 1);
        trail_.set(state.holder, index);
    }
    if (state.reserved) {
        trail_.set(state.reserved, {});
        note_opening();
    }
    if (!problem_.runs.empty()) {
        double lacking = state.run_short;
        if (operation.run && (!state.last || problem_.operations[state.last].run != operation.run)) {
            lacking = operation.has_started() ? 0 : minimum_runs_[operation.run];
        }
        if (state.run_short > 0) note_opening();
        trail_.set(state.run_short, lacking - operation.quantity > 1e-9 ? lacking - operation.quantity : 0);
        trail_.set(state.last, index);
    }
    if (!problem_.machines[machine].lines.empty()) {
        lines_.visit(operation.lot, machine);
        note_opening();
    }
}

void TimedPlan::let_predecessors_go(const Operation& operation, Time start) {
    for (const OperationIndex index : operation.predecessors) {
        const Operation& earlier = problem_.operations[index];
        const Timing& timing = timings_[index];
        const Seconds excess = start - earlier.transfer_out - timing.end - earlier.max_wait;
        if (excess > 0) trail_.set(totals_.exceeded_waits, totals_.exceeded_waits + excess);

        if (timing.leave >= kNever) {
            const Time* place = buffer_place(index);
            if (place != nullptr && std::max({*place, timing.end, problem_.now}) < start) {
                move_to_buffer(index);
            } else {
                settle_leave(index, start);
            }
        }
        if (seats_[index] >= 0) {
            trail_.set(machines_[problem_.options[chosen_[index]].machine].places[seats_[index]], start);
            trail_.set(seats_[index], -1);
            note_opening();
        }
    }
}

void TimedPlan::move_to_buffer(OperationIndex holder) {
    const Time* place = buffer_place(holder);
    if (place == nullptr) return;
    std::vector<Time>& places = machines_[problem_.options[chosen_[holder]].machine].places;
    const auto seat = static_cast<std::int32_t>(place - places.data());
    settle_leave(holder, std::max(*place, timings_[holder].end));
    trail_.set(places[seat], kNever);
    trail_.set(seats_[holder], seat);
}

void TimedPlan::settle_leave(OperationIndex holder, Time leave) {
    trail_.set(timings_[holder].leave, leave);
    note_opening();
    const auto release = [&](MachineIndex machine) {
        MachineState& state = machines_[machine];
        trail_.set(state.free, std::max(state.free, leave));
        trail_.set(state.holders, state.holders - 1);
    };
    const Option& option = problem_.options[chosen_[holder]];
    if (option.machine) release(option.machine);
    if (problem_.operations[holder].status == Status::kDone) return;
    for (const AuxiliaryIndex index : option.also) {
        if (problem_.auxiliaries[index].duration >= kNever) release(problem_.auxiliaries[index].machine);
    }
}

void TimedPlan::set_up_auxiliaries(const Operation& operation, const Option& option, const Timing& timing) {
    const Time needed = timing.start - operation.transfer_in;
    for (const AuxiliaryIndex index : option.also) {
        const Auxiliary& auxiliary = problem_.auxiliaries[index];
        const MachineState& state = machines_[auxiliary.machine];
        const auto [setup, cost] = problem_.setup(auxiliary.machine, 0, state.setup, operation.setup_state);
        const WorkingTime& time = *auxiliary.setup_time;
        auxiliary_setups_[index] =
            setup > 0 ? timely_setup(time, time.run(state.free, setup), setup, needed) : Interval{needed, needed};
        trail_.set(totals_.setup, totals_.setup + setup);
        trail_.set(totals_.changeover_cost, totals_.changeover_cost + cost);
    }
}

/// Also moves the setup towards the start, where its crew is free then.
void TimedPlan::book_resources(const Operation& operation, const Option& option, Seconds setup, Timing& timing) {
    const bool has_own_setup = setup > 0 && operation.status == Status::kPlanned;
    const bool uses_resources = !operation.uses.empty();
    if (has_booked_start(operation)) book_pinned_start(operation, -1);
    if (has_own_setup) {
        const Interval timely = timely_setup(*option.setup_time, {timing.setup_start, timing.setup_end}, setup,
                                             timing.start - operation.transfer_in);
        const Stretch stretch = setup_stretch(option, timely.start, setup);
        if (timely.start != timing.setup_start &&
            (!uses_resources || resources_.next_start(operation, stretch, Firmness::kMovable) == timely.start)) {
            timing.setup_start = timely.start;
            timing.setup_end = timely.end;
        }
    }
    if (!uses_resources) return;
    const Firmness firmness = timing.start == operation.pinned_start ? Firmness::kFixed : Firmness::kMovable;
    if (has_own_setup) resources_.hold(operation, setup_stretch(option, timing.setup_start, setup), firmness);
    resources_.hold(operation, run_stretch(option, timing.start, setup), firmness);
    if (operation.transfer_in > 0) resources_.hold(operation, transfer_stretch(operation, timing.start), firmness);
}

void TimedPlan::book_pinned_start(const Operation& operation, int sign) const {
    resources_.hold(operation, run_stretch(problem_.options[operation.options[0]], operation.pinned_start, 0),
                    Firmness::kFixed, sign);
    resources_.hold(operation, transfer_stretch(operation, operation.pinned_start), Firmness::kFixed, sign);
}

void TimedPlan::finish(const Operation& operation, const Option& option, Time end) {
    if (option.machine) trail_.set(totals_.work, totals_.work + option.work);
    if (end > totals_.end) trail_.set(totals_.end, end);
    if (!selection_[operation.order]) return;
    const auto arrive = [&](Join& join) {
        trail_.set(join.open, join.open - 1);
        trail_.set(join.end, std::max(join.end, end));
        return join.open == 0;
    };
    if (arrive(orders_[operation.order]) && !problem_.orders[operation.order].followers.empty()) note_opening();
    if (operation.output && arrive(outputs_[operation.output])) {
        const Output& output = problem_.outputs[operation.output];
        stocks_.move(output.material, outputs_[operation.output].end, output.quantity);
        note_opening();
    }
}

}  // namespace takt
