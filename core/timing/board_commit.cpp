#include "core/timing/board.h"

namespace takt {

void Board::commit(const Choice& choice, const Probe& probe) {
    const Task& task = problem_.tasks[choice.task];
    const Option& option = problem_.options[choice.option];
    Timing& timing = timings_[choice.task];
    timing = probe.timing;
    trail_.set(chosen_[choice.task], choice.option);

    // The lots in the way move to their buffers first, unless they are this task's own and stay for it.
    problem_.for_each_machine(option, [&](MachineIndex machine) {
        const MachineState& state = machines_[machine];
        if (state.holders == 0) return;
        const Seconds own = machine == option.machine ? option.setup : 0;
        const Seconds setup = problem_.setup(machine, own, state.setup, task.setup_state).time;
        if (!hands_over_directly(state.holder, task, setup)) move_to_buffer(state.holder);
    });
    let_predecessors_go(task, timing.start);
    book_resources(task, option, probe.setup.time, timing);
    if (probe.setup.time > 0) trail_.set(totals_.setup, totals_.setup + probe.setup.time);
    if (probe.setup.cost > 0) trail_.set(totals_.changeover_cost, totals_.changeover_cost + probe.setup.cost);
    set_up_auxiliaries(task, option, timing);

    if (blocks(task, option)) timing.leave = kNever;
    if (option.machine) occupy(choice.task, option.machine, timing.leave);
    for (const AuxiliaryIndex index : option.also) {
        occupy(choice.task, problem_.auxiliaries[index].machine, auxiliary_timing(choice.task, index).leave);
    }
    for (const Draw& draw : task.draws) stocks_.move(draw.material, timing.start, -draw.quantity);
    if (task.pinned_start < kNever) {
        note_opening();
        if (timing.start != task.pinned_start) trail_.set(totals_.missed_pins, totals_.missed_pins + 1);
    }
    finish(task, option, timing.end);
}

bool Board::blocks(const Task& task, const Option& option) const {
    return task.may_block &&
           (task.transfer_out > 0 || (option.machine && problem_.machines[option.machine].has_buffer));
}

/// `until` is kNever for a lot that blocks the machine.
void Board::occupy(TaskIndex index, MachineIndex machine, Time until) {
    const Task& task = problem_.tasks[index];
    MachineState& state = machines_[machine];
    trail_.set(state.free, std::max(state.free, until < kNever ? until : timings_[index].end));
    trail_.set(state.setup, task.setup_state);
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
        if (task.run && (!state.last || problem_.tasks[state.last].run != task.run)) {
            lacking = task.has_started() ? 0 : minimum_runs_[task.run];
        }
        if (state.run_short > 0) note_opening();
        trail_.set(state.run_short, lacking - task.quantity > 1e-9 ? lacking - task.quantity : 0);
        trail_.set(state.last, index);
    }
    if (!problem_.machines[machine].lines.empty()) {
        lines_.visit(task.lot, machine);
        note_opening();
    }
}

void Board::let_predecessors_go(const Task& task, Time start) {
    for (const TaskIndex index : task.predecessors) {
        const Task& earlier = problem_.tasks[index];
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

void Board::move_to_buffer(TaskIndex holder) {
    const Time* place = buffer_place(holder);
    if (place == nullptr) return;
    std::vector<Time>& places = machines_[problem_.options[chosen_[holder]].machine].places;
    const auto seat = static_cast<std::int32_t>(place - places.data());
    settle_leave(holder, std::max(*place, timings_[holder].end));
    trail_.set(places[seat], kNever);
    trail_.set(seats_[holder], seat);
}

void Board::settle_leave(TaskIndex holder, Time leave) {
    trail_.set(timings_[holder].leave, leave);
    note_opening();
    const auto release = [&](MachineIndex machine) {
        MachineState& state = machines_[machine];
        trail_.set(state.free, std::max(state.free, leave));
        trail_.set(state.holders, state.holders - 1);
    };
    const Option& option = problem_.options[chosen_[holder]];
    if (option.machine) release(option.machine);
    if (problem_.tasks[holder].stage == Stage::kDone) return;
    for (const AuxiliaryIndex index : option.also) {
        if (problem_.auxiliaries[index].duration >= kNever) release(problem_.auxiliaries[index].machine);
    }
}

void Board::set_up_auxiliaries(const Task& task, const Option& option, const Timing& timing) {
    const Time needed = timing.start - task.transfer_in;
    for (const AuxiliaryIndex index : option.also) {
        const Auxiliary& auxiliary = problem_.auxiliaries[index];
        const MachineState& state = machines_[auxiliary.machine];
        const auto [setup, cost] = problem_.setup(auxiliary.machine, 0, state.setup, task.setup_state);
        const WorkingTime& time = *auxiliary.setup_time;
        auxiliary_setups_[index] =
            setup > 0 ? timely_setup(time, time.run(state.free, setup), setup, needed) : Interval{needed, needed};
        trail_.set(totals_.setup, totals_.setup + setup);
        trail_.set(totals_.changeover_cost, totals_.changeover_cost + cost);
    }
}

/// Also moves the setup towards the start, where its crew is free then.
void Board::book_resources(const Task& task, const Option& option, Seconds setup, Timing& timing) {
    const bool has_own_setup = setup > 0 && task.stage == Stage::kPlanned;
    const bool uses_resources = !task.demands.empty();
    if (has_booked_start(task)) book_pinned_start(task, -1);
    if (has_own_setup) {
        const Interval timely = timely_setup(*option.setup_time, {timing.setup_start, timing.setup_end}, setup,
                                             timing.start - task.transfer_in);
        const Stretch stretch = setup_stretch(option, timely.start, setup);
        if (timely.start != timing.setup_start &&
            (!uses_resources || resources_.next_start(task, stretch, Firmness::kMovable) == timely.start)) {
            timing.setup_start = timely.start;
            timing.setup_end = timely.end;
        }
    }
    if (!uses_resources) return;
    const Firmness firmness = timing.start == task.pinned_start ? Firmness::kFixed : Firmness::kMovable;
    if (has_own_setup) resources_.hold(task, setup_stretch(option, timing.setup_start, setup), firmness);
    resources_.hold(task, run_stretch(option, timing.start, setup), firmness);
    if (task.transfer_in > 0) resources_.hold(task, transfer_stretch(task, timing.start), firmness);
}

void Board::book_pinned_start(const Task& task, int sign) const {
    resources_.hold(task, run_stretch(problem_.options[task.options[0]], task.pinned_start, 0), Firmness::kFixed, sign);
    resources_.hold(task, transfer_stretch(task, task.pinned_start), Firmness::kFixed, sign);
}

void Board::finish(const Task& task, const Option& option, Time end) {
    if (option.machine) trail_.set(totals_.work, totals_.work + option.work);
    if (end > totals_.end) trail_.set(totals_.end, end);
    if (!selection_[task.order]) return;
    const auto arrive = [&](Join& join) {
        trail_.set(join.open, join.open - 1);
        trail_.set(join.end, std::max(join.end, end));
        return join.open == 0;
    };
    if (arrive(orders_[task.order]) && !problem_.orders[task.order].followers.empty()) note_opening();
    if (task.yield && arrive(yields_[task.yield])) {
        const Yield& yield = problem_.yields[task.yield];
        stocks_.move(yield.material, yields_[task.yield].end, yield.quantity);
        note_opening();
    }
}

}  // namespace takt
