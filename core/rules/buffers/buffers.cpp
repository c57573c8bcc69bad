#include "core/rules/buffers/buffers.h"

#include <fmt/core.h>

#include "core/rules/setups/setups.h"

namespace takt {
namespace {

const Obstacle kHeldByItself{Obstacle::Kind::kDeadEnd, [](const Problem& problem, const Outcome& outcome) {
                                 return fmt::format(
                                     "needs a setup or transfer{}, which its own lot blocks for want of a buffer",
                                     on_machine(problem, outcome));
                             }};

}  // namespace

bool Buffers::blocks(const Problem& problem, const Operation& operation, const Option& option) {
    return operation.may_block &&
           (operation.stays_in_machine() || (option.machine && problem.machines[option.machine].has_buffer));
}

bool Buffers::bears_on(const Problem& problem, const Operation& operation) {
    for (const OptionIndex option : operation.options) {
        if (blocks(problem, operation, problem.options[option])) return true;
    }
    return false;
}

void Buffers::reset() {
    seats_.assign(problem_.operations.size(), -1);
    takers_.assign(problem_.operations.size());
    exits_.assign(problem_.machines.size());
    for (const MachineIndex machine : problem_.machines.indices()) {
        exits_[machine].places.assign(std::min(problem_.machines[machine].buffer, problem_.operations.size()),
                                      kLongAgo);
    }
    seat_waiting_lots();
}

/// Done lots fill their machine's buffer in the order of their ends. The last may be left in the machine, unless the
/// machine has gone on to other work.
void Buffers::seat_waiting_lots() {
    Table<MachineIndex, OperationIndex> latest(problem_.machines.size());
    for (const OperationIndex index : problem_.facts) {
        const Operation& operation = problem_.operations[index];
        const Option& option = problem_.options[operation.options[0]];
        const bool counts = operation.status == Status::kRunning || state_.selection[operation.order];
        if (option.machine && counts && (operation.status != Status::kDone || blocks(problem_, operation, option))) {
            latest[option.machine] = index;
        }
    }
    for (const OperationIndex index : problem_.facts) {
        const Operation& operation = problem_.operations[index];
        const Option& option = problem_.options[operation.options[0]];
        if (operation.status != Status::kDone || !state_.selection[operation.order]) continue;
        if (!option.machine || !blocks(problem_, operation, option)) continue;
        Exit& exit = exits_[option.machine];
        auto place = std::ranges::find(exit.places, kLongAgo);
        if (operation.stays_in_machine() || (place == exit.places.end() && latest[option.machine] == index)) {
            if (operation.stays_in_machine() && problem_.operations[latest[option.machine]].status != Status::kDone)
                continue;
            state_.timings[index].leave = kNever;
            ++exit.holders;
            exit.holder = index;
            continue;
        }
        if (place == exit.places.end()) place = exit.places.insert(place, kNever);
        *place = kNever;
        seats_[index] = static_cast<std::int32_t>(place - exit.places.begin());
    }
}

void Buffers::book_running(OperationIndex index) {
    const Operation& operation = problem_.operations[index];
    if (state_.selection[operation.order] && blocks(problem_, operation, problem_.options[operation.options[0]])) {
        state_.timings[index].leave = kNever;
    }
}

Outcome Buffers::admit(const Attempt& attempt, MachineIndex machine, Seconds setup, Time& free) const {
    const Exit& exit = exits_[machine];
    if (exit.holders == 0) return {};
    const Operation& holder = problem_.operations[exit.holder];
    Outcome refusal{.obstacle = &kMachineHeld, .culprit = holder.order, .machine = machine};
    if (exit.holders > 1 || state_.timings[exit.holder].leave < kNever) return refusal;
    if (hands_over_directly(exit.holder, attempt.operation, setup)) return {};
    if (const Time* place = buffer_place(exit.holder)) {
        free = std::max(free, *place);
        return {};
    }
    if (swaps_with(exit.holder, attempt, machine)) return {};
    const bool is_only_way_out = holder.successors.size() == 1 && holder.successors[0] == attempt.choice.operation &&
                                 (holder.stays_in_machine() || exit.places.empty());
    if (is_only_way_out) refusal.obstacle = &kHeldByItself;
    return refusal;
}

/// A lot may stay in its machine for its next step if the machine needs nothing in between.
bool Buffers::hands_over_directly(OperationIndex holder, const Operation& operation, Seconds setup) const {
    return setup == 0 && !problem_.operations[holder].feeds_next && operation.transfer_in == 0 &&
           operation.status == Status::kPlanned &&
           std::ranges::find(operation.predecessors, holder) != operation.predecessors.end();
}

bool Buffers::swaps_with(OperationIndex holder, const Attempt& attempt, MachineIndex machine) const {
    const Operation& held = problem_.operations[holder];
    return attempt.choice.intake == Intake::kSwaps && machine == attempt.option.machine && attempt.request.setup == 0 &&
           attempt.operation.transfer_in == 0 && attempt.operation.status == Status::kPlanned &&
           held.successors.size() == 1 && !held.stays_in_machine() && problem_.machines[machine].buffer == 0 &&
           problem_.options[state_.chosen[holder]].machine == machine;
}

/// A lot cannot leave its machine before its next step starts, so whoever takes the machine waits for that.
Choice Buffers::needed_delay(const Attempt& attempt, const Timing& timing) const {
    for (const OperationIndex index : attempt.operation.predecessors) {
        const OperationIndex taker = takers_[index];
        if (taker && state_.timings[index].leave < timing.start) return {taker, state_.chosen[taker], timing.start};
    }
    return {};
}

/// The place that the lot can take soonest, if its time is known.
const Time* Buffers::buffer_place(OperationIndex holder) const {
    const MachineIndex machine = problem_.options[state_.chosen[holder]].machine;
    if (!machine || problem_.operations[holder].stays_in_machine() || problem_.machines[machine].buffer == 0) {
        return nullptr;
    }
    // Places beyond the buffer's size are for lots that the floor has already put there. As many as that stay empty.
    const std::vector<Time>& places = exits_[machine].places;
    const auto surplus = std::ssize(places) - problem_.machines[machine].buffer;
    const Time* place = &*std::ranges::min_element(places);
    if (surplus > 0) {
        std::vector<Time> sorted = places;
        std::ranges::nth_element(sorted, sorted.begin() + surplus);
        place = &*std::ranges::find(places, sorted[surplus]);
    }
    return *place < kNever ? place : nullptr;
}

void Buffers::make_room(const Attempt& attempt, const Timing& own) {
    const Time start = own.start;
    const Operation& operation = attempt.operation;
    // The lots in the way move to their buffers first, unless they are this operation's own and stay for it.
    const auto clear = [&](MachineIndex machine, Seconds setup) {
        const Exit& exit = exits_[machine];
        if (exit.holders == 0 || hands_over_directly(exit.holder, operation, setup)) return;
        if (!swaps_with(exit.holder, attempt, machine)) return move_to_buffer(exit.holder);
        state_.trail.set(takers_[exit.holder], attempt.choice.operation);
        settle_leave(exit.holder, start);
    };
    if (attempt.option.machine) clear(attempt.option.machine, attempt.request.setup);
    for (std::int32_t at = 0; at < attempt.option.also.size(); ++at) {
        clear(problem_.auxiliaries[attempt.option.also[at]].machine, attempt.request.also[at].setup);
    }
    for (const OperationIndex index : operation.predecessors) {
        const Timing& timing = state_.timings[index];
        if (timing.leave >= kNever && problem_.operations[index].feeds_next) {
            empty_tank(index);
        } else if (timing.leave >= kNever) {
            const Time* place = buffer_place(index);
            if (place != nullptr && std::max({*place, timing.end, problem_.now}) < start) {
                move_to_buffer(index);
            } else {
                settle_leave(index, start);
            }
        }
        if (seats_[index] < 0) continue;
        state_.trail.set(exits_[problem_.options[state_.chosen[index]].machine].places[seats_[index]], start);
        state_.trail.set(seats_[index], -1);
        state_.note_opening();
    }
}

/// Once every step that it feeds has its end.
void Buffers::empty_tank(OperationIndex holder) {
    Time leave = kLongAgo;
    for (const OperationIndex later : problem_.operations[holder].successors) {
        if (!state_.chosen[later]) return;
        leave = std::max(leave, state_.timings[later].end);
    }
    settle_leave(holder, leave);
}

void Buffers::move_to_buffer(OperationIndex holder) {
    const Time* place = buffer_place(holder);
    if (place == nullptr) return;
    std::vector<Time>& places = exits_[problem_.options[state_.chosen[holder]].machine].places;
    const auto seat = static_cast<std::int32_t>(place - places.data());
    settle_leave(holder, std::max(*place, state_.timings[holder].end));
    state_.trail.set(places[seat], kNever);
    state_.trail.set(seats_[holder], seat);
}

void Buffers::settle_leave(OperationIndex holder, Time leave) {
    state_.trail.set(state_.timings[holder].leave, leave);
    state_.note_opening();
    const auto vacate = [&](MachineIndex machine) {
        Time& free = state_.machines[machine].free;
        state_.trail.set(free, std::max(free, leave));
        state_.trail.set(exits_[machine].holders, exits_[machine].holders - 1);
    };
    const Option& option = problem_.options[state_.chosen[holder]];
    if (option.machine) vacate(option.machine);
    if (problem_.operations[holder].status == Status::kDone) return;
    for (const AuxiliaryIndex index : option.also) {
        if (problem_.auxiliaries[index].duration >= kNever) vacate(problem_.auxiliaries[index].machine);
    }
}

void Buffers::book(const Attempt& attempt, Timing& timing) {
    if (blocks(problem_, attempt.operation, attempt.option)) timing.leave = kNever;
}

void Buffers::occupy(OperationIndex index, MachineIndex machine, Time until) {
    if (until < kNever) return;
    state_.trail.set(exits_[machine].holders, exits_[machine].holders + 1);
    state_.trail.set(exits_[machine].holder, index);
}

}  // namespace takt
