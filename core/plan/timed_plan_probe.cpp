#include "core/plan/timed_plan.h"

namespace takt {

TimedPlan::Probe TimedPlan::probe(const Choice& choice) const {
    ++work_done_;
    const Operation& operation = problem_.operations[choice.operation];
    const Option& option = problem_.options[choice.option];
    SlotRequest request{.operation = &operation, .option = &option, .free = problem_.now};
    request.ready = std::max({operation.release, choice.not_before, floors_[choice.operation]});
    Probe probe;
    Time parts = problem_.now;
    probe.outcome = wait_for_predecessors(operation, request, parts);

    if (option.machine && probe.outcome) {
        probe.setup =
            problem_.setup(option.machine, option.setup, machines_[option.machine].setup, operation.setup_state);
        request.setup = probe.setup.time;
        probe.outcome = wait_for_machine(choice, option.machine, request.setup, request.free);
        if (operation.attached_setup && request.setup > 0) request.free = std::max(request.free, parts);
    }
    if (operation.status == Status::kSettingUp) request.fixed_setup = &timings_[choice.operation];
    also_.clear();
    for (const AuxiliaryIndex index : option.also) {
        const MachineIndex machine = problem_.auxiliaries[index].machine;
        AuxiliaryRequest& also = also_.emplace_back();
        also.setup = problem_.setup(machine, 0, machines_[machine].setup, operation.setup_state).time;
        if (probe.outcome) probe.outcome = wait_for_machine(choice, machine, also.setup, also.free);
    }
    request.also = also_;
    if (probe.outcome) find_slot(choice, request, probe);
    probe.outcome.choice = choice;
    return probe;
}

Outcome TimedPlan::wait_for_predecessors(const Operation& operation, SlotRequest& request, Time& parts) const {
    for (const OperationIndex index : operation.predecessors) {
        if (!chosen_[index]) return {.obstacle = Obstacle::kPredecessor};
        const Operation& earlier = problem_.operations[index];
        const Timing& timing = timings_[index];
        parts = std::max(parts, timing.end + earlier.min_wait);
        request.ready = std::max(request.ready, timing.end + earlier.min_wait + earlier.transfer_out);
        if (timing.leave < kNever) request.ready = std::max(request.ready, timing.leave);
    }
    for (const OrderIndex earlier : problem_.orders[operation.order].after) {
        if (orders_[earlier].open > 0) return {.obstacle = Obstacle::kPredecessor, .culprit = earlier};
        request.ready = std::max(request.ready, orders_[earlier].end);
    }
    for (const Draw& draw : operation.draws) {
        request.ready = stocks_.available(draw, request.ready);
        if (request.ready >= kNever) return {.obstacle = Obstacle::kMaterial, .material = draw.material};
    }
    return {};
}

Time TimedPlan::materials_ready(const Operation& operation, Time from) const {
    for (const Draw& draw : operation.draws) from = stocks_.available(draw, from);
    return from;
}

Outcome TimedPlan::wait_for_machine(const Choice& choice, MachineIndex machine, Seconds setup, Time& free) const {
    const Operation& operation = problem_.operations[choice.operation];
    const MachineState& state = machines_[machine];
    const auto because_of = [&](Obstacle obstacle, OperationIndex other) {
        return Outcome{.obstacle = obstacle, .culprit = problem_.operations[other].order, .machine = machine};
    };
    free = state.free;
    if (state.reserved && state.reserved != choice.operation) return because_of(Obstacle::kMachineHeld, state.reserved);
    if (state.run_short > 0 && problem_.operations[state.last].run != operation.run) {
        return because_of(Obstacle::kShortRun, state.last);
    }
    if (state.holders > 0) {
        if (state.holders > 1 || timings_[state.holder].leave < kNever) {
            return because_of(Obstacle::kMachineHeld, state.holder);
        }
        if (!hands_over_directly(state.holder, operation, setup)) {
            const Time* place = buffer_place(state.holder);
            if (place == nullptr) {
                const Operation& holder = problem_.operations[state.holder];
                const bool is_only_way_out = holder.successors.size() == 1 &&
                                             holder.successors[0] == choice.operation &&
                                             (holder.transfer_out > 0 || state.places.empty());
                return because_of(is_only_way_out ? Obstacle::kHeldByItself : Obstacle::kMachineHeld, state.holder);
            }
            free = std::max(free, *place);
        }
    }
    return problem_.machines[machine].lines.empty() ? Outcome() : lines_.admits(operation.lot, machine);
}

/// A lot may stay in its machine for its next step if the machine needs nothing in between.
bool TimedPlan::hands_over_directly(OperationIndex holder, const Operation& operation, Seconds setup) {
    return setup == 0 && operation.transfer_in == 0 && operation.status == Status::kPlanned &&
           std::ranges::find(operation.predecessors, holder) != operation.predecessors.end();
}

/// The place that the lot can take soonest, if its time is known.
const Time* TimedPlan::buffer_place(OperationIndex holder) const {
    const MachineIndex machine = problem_.options[chosen_[holder]].machine;
    if (!machine || problem_.operations[holder].transfer_out > 0 || problem_.machines[machine].buffer == 0)
        return nullptr;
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

void TimedPlan::find_slot(const Choice& choice, SlotRequest& request, Probe& probe) const {
    const Operation& operation = problem_.operations[choice.operation];
    const bool is_booked = has_booked_start(operation);
    const std::size_t mark = resources_.mark();
    if (is_booked) book_pinned_start(operation, -1);

    Obstacle obstacle = Obstacle::kNone;
    probe.timing = earliest_slot(problem_, resources_, request, obstacle);
    const ResourceIndex scarce = resources_.last_conflict();
    if (is_booked && probe.timing.start != operation.pinned_start) {
        request.firmness = Firmness::kFixed;
        Obstacle firm_obstacle = Obstacle::kNone;
        const Timing firm = earliest_slot(problem_, resources_, request, firm_obstacle);
        if (firm.start == operation.pinned_start) {
            probe.timing = firm;
            obstacle = firm_obstacle;
        }
    }
    if (is_booked) resources_.undo_to(mark);
    probe.outcome = {.obstacle = obstacle, .machine = request.option->machine, .resource = scarce};
}

}  // namespace takt
