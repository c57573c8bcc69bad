#include "core/plan/timed_plan.h"

namespace takt {

void TimedPlan::reset(const Selection& selection) {
    selection_ = selection;
    choices_.clear();
    reaches_.clear();
    marks_.clear();
    chosen_.assign(problem_.operations.size());
    floors_.assign(problem_.operations.size(), kLongAgo);
    seats_.assign(problem_.operations.size(), -1);
    totals_ = {.end = problem_.now};
    resources_.reset();
    stocks_.undo_to(0);
    lines_.reset();
    for (const MachineIndex index : problem_.machines.indices()) {
        const Machine& machine = problem_.machines[index];
        machines_[index] = {.free = problem_.now, .setup = machine.set_up_for};
        machines_[index].places.assign(std::min(machine.buffer, problem_.operations.size()), kLongAgo);
    }
    count_open_work();
    seat_waiting_lots();
    for (const OperationIndex index : problem_.facts) {
        const Operation& operation = problem_.operations[index];
        if (operation.status == Status::kRunning) place_running(index);
        if (operation.status == Status::kSettingUp && selection_[operation.order]) begin_setup(index);
    }
    continue_short_runs();
    trail_.clear();
}

void TimedPlan::count_open_work() {
    orders_.assign(problem_.orders.size());
    outputs_.assign(problem_.outputs.size());
    for (const OutputIndex output : problem_.outputs.indices())
        outputs_[output].open = problem_.outputs[output].operations;
    minimum_runs_.assign(problem_.runs.size());
    unstarted_.assign(problem_.runs.size());
    for (const OrderIndex index : problem_.orders.indices()) {
        const Order& order = problem_.orders[index];
        orders_[index] = {selection_[index] ? 0 : 1, order.done_by};
        if (!selection_[index] && (order.routings.empty() || order.source->progress().empty())) continue;
        for (const OperationIndex member :
             problem_.routings[selection_[index] ? selection_[index] : order.routings[0]].operations) {
            const Operation& operation = problem_.operations[member];
            const bool has_row =
                operation.status == Status::kRunning || (selection_[index] && !operation.has_started());
            if (has_row && operation.run) minimum_runs_[operation.run] += operation.quantity;
            if (has_row && operation.run && !operation.has_started()) unstarted_[operation.run] += operation.quantity;
            if (has_row && selection_[index]) ++orders_[index].open;
            if (has_row && has_booked_start(operation)) book_pinned_start(operation, 1);
            // What a held order has not started is in nobody's way on a line.
            if (!has_row && !operation.options.empty()) chosen_[member] = operation.options[0];
        }
    }
    for (const RunIndex run : problem_.runs.indices()) {
        minimum_runs_[run] = std::min(minimum_runs_[run], problem_.runs[run]);
    }
}

/// Done lots fill their machine's buffer in the order of their ends. The last may be left in the machine, unless the
/// machine has gone on to other work.
void TimedPlan::seat_waiting_lots() {
    Table<MachineIndex, OperationIndex> latest(problem_.machines.size());
    for (const OperationIndex index : problem_.facts) {
        const Operation& operation = problem_.operations[index];
        const MachineIndex machine = problem_.options[operation.options[0]].machine;
        const bool counts = operation.status == Status::kRunning || selection_[operation.order];
        if (operation.status == Status::kDone)
            timings_[index] = {.end = operation.fact.end, .leave = operation.fact.end};
        if (machine && counts &&
            (operation.status != Status::kDone || blocks(operation, problem_.options[operation.options[0]]))) {
            latest[machine] = index;
        }
    }
    for (const OperationIndex index : problem_.facts) {
        const Operation& operation = problem_.operations[index];
        const Option& option = problem_.options[operation.options[0]];
        if (operation.status != Status::kDone || !selection_[operation.order] || !option.machine ||
            !blocks(operation, option))
            continue;
        MachineState& state = machines_[option.machine];
        auto place = std::ranges::find(state.places, kLongAgo);
        if (operation.transfer_out > 0 || (place == state.places.end() && latest[option.machine] == index)) {
            if (operation.transfer_out > 0 && problem_.operations[latest[option.machine]].status != Status::kDone)
                continue;
            timings_[index].leave = kNever;
            ++state.holders;
            state.holder = index;
            continue;
        }
        if (place == state.places.end()) place = state.places.insert(place, kNever);
        *place = kNever;
        seats_[index] = static_cast<std::int32_t>(place - state.places.begin());
    }
}

void TimedPlan::place_running(OperationIndex index) {
    const Operation& operation = problem_.operations[index];
    const Option& option = problem_.options[operation.options[0]];
    const auto [start, end] = operation.fact;
    chosen_[index] = operation.options[0];
    timings_[index] = {start, start, start, end,
                       selection_[operation.order] && blocks(operation, option) ? kNever : end};
    if (option.machine) occupy(index, option.machine, timings_[index].leave);
    for (const AuxiliaryIndex auxiliary : option.also) {
        auxiliary_setups_[auxiliary] = {start, start};
        occupy(index, problem_.auxiliaries[auxiliary].machine, auxiliary_timing(index, auxiliary).leave);
    }
    Stretch run = run_stretch(option, start, 0);
    run.length = option.run_time->worked_by(end) - option.run_time->worked_by(start);
    resources_.hold(operation, run, Firmness::kFixed);
    finish(operation, option, end);
}

/// What is too little for a run of its own must follow the running lot.
void TimedPlan::continue_short_runs() {
    for (MachineState& state : machines_) {
        const RunIndex run = state.last ? problem_.operations[state.last].run : RunIndex();
        if (run && unstarted_[run] < minimum_runs_[run] - 1e-9) state.run_short = std::exchange(unstarted_[run], 0);
    }
}

void TimedPlan::begin_setup(OperationIndex index) {
    const Operation& operation = problem_.operations[index];
    const Option& option = problem_.options[operation.options[0]];
    const Time start = operation.fact.start;
    Timing& timing = timings_[index] = {.setup_start = start, .setup_end = std::max(start, problem_.now)};
    if (!option.machine) return;
    MachineState& state = machines_[option.machine];
    state.reserved = index;
    const WorkingTime& time = *option.setup_time;
    const Seconds setup = problem_.setup(option.machine, option.setup, state.setup, operation.setup_state).time;
    if (setup > 0) timing.setup_end = std::max(timing.setup_end, time.run(start, setup).end);
    if (timing.setup_end >= kNever) return;
    resources_.hold(operation, setup_stretch(option, start, time.worked_by(timing.setup_end) - time.worked_by(start)),
                    Firmness::kFixed);
}

}  // namespace takt
