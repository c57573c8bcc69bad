#include "core/timing/board.h"

namespace takt {

Board::Probe Board::probe(const Choice& choice) const {
    ++work_done_;
    const Task& task = problem_.tasks[choice.task];
    const Option& option = problem_.options[choice.option];
    SlotRequest request{.task = &task, .option = &option, .free = problem_.now};
    request.ready = std::max({task.release, choice.not_before, floors_[choice.task]});
    Probe probe;
    Time parts = problem_.now;
    probe.outcome = wait_for_predecessors(task, request, parts);

    if (option.machine && probe.outcome) {
        probe.setup = problem_.setup(option.machine, option.setup, machines_[option.machine].setup, task.setup_state);
        request.setup = probe.setup.time;
        probe.outcome = wait_for_machine(choice, option.machine, request.setup, request.free);
        if (task.attached_setup && request.setup > 0) request.free = std::max(request.free, parts);
    }
    if (task.stage == Stage::kSettingUp) request.fixed_setup = &timings_[choice.task];
    also_.clear();
    for (const AuxiliaryIndex index : option.also) {
        const MachineIndex machine = problem_.auxiliaries[index].machine;
        AuxiliaryRequest& also = also_.emplace_back();
        also.setup = problem_.setup(machine, 0, machines_[machine].setup, task.setup_state).time;
        if (probe.outcome) probe.outcome = wait_for_machine(choice, machine, also.setup, also.free);
    }
    request.also = also_;
    if (probe.outcome) find_slot(choice, request, probe);
    probe.outcome.choice = choice;
    return probe;
}

Outcome Board::wait_for_predecessors(const Task& task, SlotRequest& request, Time& parts) const {
    for (const TaskIndex index : task.predecessors) {
        if (!chosen_[index]) return {.obstacle = Obstacle::kPredecessor};
        const Task& earlier = problem_.tasks[index];
        const Timing& timing = timings_[index];
        parts = std::max(parts, timing.end + earlier.min_wait);
        request.ready = std::max(request.ready, timing.end + earlier.min_wait + earlier.transfer_out);
        if (timing.leave < kNever) request.ready = std::max(request.ready, timing.leave);
    }
    for (const OrderIndex earlier : problem_.orders[task.order].after) {
        if (orders_[earlier].open > 0) return {.obstacle = Obstacle::kPredecessor, .culprit = earlier};
        request.ready = std::max(request.ready, orders_[earlier].end);
    }
    for (const Draw& draw : task.draws) {
        request.ready = stocks_.available(draw, request.ready);
        if (request.ready >= kNever) return {.obstacle = Obstacle::kMaterial, .material = draw.material};
    }
    return {};
}

Time Board::materials_ready(const Task& task, Time from) const {
    for (const Draw& draw : task.draws) from = stocks_.available(draw, from);
    return from;
}

Outcome Board::wait_for_machine(const Choice& choice, MachineIndex machine, Seconds setup, Time& free) const {
    const Task& task = problem_.tasks[choice.task];
    const MachineState& state = machines_[machine];
    const auto because_of = [&](Obstacle obstacle, TaskIndex other) {
        return Outcome{.obstacle = obstacle, .culprit = problem_.tasks[other].order, .machine = machine};
    };
    free = state.free;
    if (state.reserved && state.reserved != choice.task) return because_of(Obstacle::kMachineHeld, state.reserved);
    if (state.run_short > 0 && problem_.tasks[state.last].run != task.run) {
        return because_of(Obstacle::kShortRun, state.last);
    }
    if (state.holders > 0) {
        if (state.holders > 1 || timings_[state.holder].leave < kNever) {
            return because_of(Obstacle::kMachineHeld, state.holder);
        }
        if (!hands_over_directly(state.holder, task, setup)) {
            const Time* place = buffer_place(state.holder);
            if (place == nullptr) {
                const Task& holder = problem_.tasks[state.holder];
                const bool is_only_way_out = holder.successors.size() == 1 && holder.successors[0] == choice.task &&
                                             (holder.transfer_out > 0 || state.places.empty());
                return because_of(is_only_way_out ? Obstacle::kHeldByItself : Obstacle::kMachineHeld, state.holder);
            }
            free = std::max(free, *place);
        }
    }
    return problem_.machines[machine].lines.empty() ? Outcome() : lines_.admits(task.lot, machine);
}

/// A lot may stay in its machine for its next step if the machine needs nothing in between.
bool Board::hands_over_directly(TaskIndex holder, const Task& task, Seconds setup) {
    return setup == 0 && task.transfer_in == 0 && task.stage == Stage::kPlanned &&
           std::ranges::find(task.predecessors, holder) != task.predecessors.end();
}

/// The place that the lot can take soonest, if its time is known.
const Time* Board::buffer_place(TaskIndex holder) const {
    const MachineIndex machine = problem_.options[chosen_[holder]].machine;
    if (!machine || problem_.tasks[holder].transfer_out > 0 || problem_.machines[machine].buffer == 0) return nullptr;
    // Places beyond the buffer's size are for lots that the floor has already put there. As many as that stay empty.
    const std::vector<Time>& places = machines_[machine].places;
    const auto surplus = std::ssize(places) - problem_.machines[machine].buffer;
    const Time* place = &*std::ranges::min_element(places);
    if (surplus > 0) {
        std::vector<Time> sorted = places;
        std::ranges::nth_element(sorted, sorted.begin() + surplus);
        place = &*std::ranges::find(places, sorted[surplus]);
    }
    return *place < kNever ? place : nullptr;
}

void Board::find_slot(const Choice& choice, SlotRequest& request, Probe& probe) const {
    const Task& task = problem_.tasks[choice.task];
    const bool is_booked = has_booked_start(task);
    const std::size_t mark = resources_.mark();
    if (is_booked) book_pinned_start(task, -1);

    Obstacle obstacle = Obstacle::kNone;
    probe.timing = earliest_slot(problem_, resources_, request, obstacle);
    const ResourceIndex scarce = resources_.last_conflict();
    if (is_booked && probe.timing.start != task.pinned_start) {
        request.firmness = Firmness::kFixed;
        Obstacle firm_obstacle = Obstacle::kNone;
        const Timing firm = earliest_slot(problem_, resources_, request, firm_obstacle);
        if (firm.start == task.pinned_start) {
            probe.timing = firm;
            obstacle = firm_obstacle;
        }
    }
    if (is_booked) resources_.undo_to(mark);
    probe.outcome = {.obstacle = obstacle, .machine = request.option->machine, .resource = scarce};
}

}  // namespace takt
