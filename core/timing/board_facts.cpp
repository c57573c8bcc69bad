#include "core/timing/board.h"

namespace takt {

void Board::reset(const Selection& selection) {
    selection_ = selection;
    choices_.clear();
    reaches_.clear();
    marks_.clear();
    chosen_.assign(problem_.tasks.size());
    floors_.assign(problem_.tasks.size(), kLongAgo);
    seats_.assign(problem_.tasks.size(), -1);
    totals_ = {.end = problem_.now};
    resources_.reset();
    stocks_.undo_to(0);
    lines_.reset();
    for (const MachineIndex index : problem_.machines.indices()) {
        const Machine& machine = problem_.machines[index];
        machines_[index] = {.free = problem_.now, .setup = machine.set_up_for};
        machines_[index].places.assign(std::min(machine.buffer, problem_.tasks.size()), kLongAgo);
    }
    count_open_work();
    seat_waiting_lots();
    for (const TaskIndex index : problem_.facts) {
        const Task& task = problem_.tasks[index];
        if (task.stage == Stage::kRunning) place_running(index);
        if (task.stage == Stage::kSettingUp && selection_[task.order]) begin_setup(index);
    }
    continue_short_runs();
    trail_.clear();
}

void Board::count_open_work() {
    orders_.assign(problem_.orders.size());
    yields_.assign(problem_.yields.size());
    for (const YieldIndex yield : problem_.yields.indices()) yields_[yield].open = problem_.yields[yield].tasks;
    minimum_runs_.assign(problem_.runs.size());
    unstarted_.assign(problem_.runs.size());
    for (const OrderIndex index : problem_.orders.indices()) {
        const Order& order = problem_.orders[index];
        orders_[index] = {selection_[index] ? 0 : 1, order.done_by};
        if (!selection_[index] && (order.routings.empty() || order.source->progress().empty())) continue;
        for (const TaskIndex member :
             problem_.routings[selection_[index] ? selection_[index] : order.routings[0]].tasks) {
            const Task& task = problem_.tasks[member];
            const bool has_row = task.stage == Stage::kRunning || (selection_[index] && !task.has_started());
            if (has_row && task.run) minimum_runs_[task.run] += task.quantity;
            if (has_row && task.run && !task.has_started()) unstarted_[task.run] += task.quantity;
            if (has_row && selection_[index]) ++orders_[index].open;
            if (has_row && has_booked_start(task)) book_pinned_start(task, 1);
            // What a held order has not started is in nobody's way on a line.
            if (!has_row && !task.options.empty()) chosen_[member] = task.options[0];
        }
    }
    for (const RunIndex run : problem_.runs.indices()) {
        minimum_runs_[run] = std::min(minimum_runs_[run], problem_.runs[run]);
    }
}

/// Done lots fill their machine's buffer in the order of their ends. The last may be left in the machine, unless the
/// machine has gone on to other work.
void Board::seat_waiting_lots() {
    Table<MachineIndex, TaskIndex> latest(problem_.machines.size());
    for (const TaskIndex index : problem_.facts) {
        const Task& task = problem_.tasks[index];
        const MachineIndex machine = problem_.options[task.options[0]].machine;
        const bool counts = task.stage == Stage::kRunning || selection_[task.order];
        if (task.stage == Stage::kDone) timings_[index] = {.end = task.fact.end, .leave = task.fact.end};
        if (machine && counts && (task.stage != Stage::kDone || blocks(task, problem_.options[task.options[0]]))) {
            latest[machine] = index;
        }
    }
    for (const TaskIndex index : problem_.facts) {
        const Task& task = problem_.tasks[index];
        const Option& option = problem_.options[task.options[0]];
        if (task.stage != Stage::kDone || !selection_[task.order] || !option.machine || !blocks(task, option)) continue;
        MachineState& state = machines_[option.machine];
        auto place = std::ranges::find(state.places, kLongAgo);
        if (task.transfer_out > 0 || (place == state.places.end() && latest[option.machine] == index)) {
            if (task.transfer_out > 0 && problem_.tasks[latest[option.machine]].stage != Stage::kDone) continue;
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

void Board::place_running(TaskIndex index) {
    const Task& task = problem_.tasks[index];
    const Option& option = problem_.options[task.options[0]];
    const auto [start, end] = task.fact;
    chosen_[index] = task.options[0];
    timings_[index] = {start, start, start, end, selection_[task.order] && blocks(task, option) ? kNever : end};
    if (option.machine) occupy(index, option.machine, timings_[index].leave);
    for (const AuxiliaryIndex auxiliary : option.also) {
        auxiliary_setups_[auxiliary] = {start, start};
        occupy(index, problem_.auxiliaries[auxiliary].machine, auxiliary_timing(index, auxiliary).leave);
    }
    Stretch run = run_stretch(option, start, 0);
    run.length = option.run_time->worked_by(end) - option.run_time->worked_by(start);
    resources_.hold(task, run, Firmness::kFixed);
    finish(task, option, end);
}

/// What is too little for a run of its own must follow the running lot.
void Board::continue_short_runs() {
    for (MachineState& state : machines_) {
        const RunIndex run = state.last ? problem_.tasks[state.last].run : RunIndex();
        if (run && unstarted_[run] < minimum_runs_[run] - 1e-9) state.run_short = std::exchange(unstarted_[run], 0);
    }
}

void Board::begin_setup(TaskIndex index) {
    const Task& task = problem_.tasks[index];
    const Option& option = problem_.options[task.options[0]];
    const Time start = task.fact.start;
    Timing& timing = timings_[index] = {.setup_start = start, .setup_end = std::max(start, problem_.now)};
    if (!option.machine) return;
    MachineState& state = machines_[option.machine];
    state.reserved = index;
    const WorkingTime& time = *option.setup_time;
    const Seconds setup = problem_.setup(option.machine, option.setup, state.setup, task.setup_state).time;
    if (setup > 0) timing.setup_end = std::max(timing.setup_end, time.run(start, setup).end);
    if (timing.setup_end >= kNever) return;
    resources_.hold(task, setup_stretch(option, start, time.worked_by(timing.setup_end) - time.worked_by(start)),
                    Firmness::kFixed);
}

}  // namespace takt
