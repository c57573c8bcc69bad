#include "core/rules/loads/loads.h"

#include <fmt/core.h>

#include "core/model/quantities.h"

namespace takt {
namespace {

constexpr double kRoomForRounding = 1e-9;

double capacity_for_loads(const Problem& problem, MachineIndex machine) {
    return problem.machines[machine].source->load().capacity();
}

constexpr Obstacle kTooLargeForLoad{
    Obstacle::Kind::kImpossible, [](const Problem& problem, const Outcome& outcome) {
        const MachineIndex machine = problem.options[outcome.choice.option].machine;
        const double size = size_in_load(*problem.option_sources[outcome.choice.option],
                                         problem.operations[outcome.choice.operation].quantity);
        return fmt::format(
            "has a size of {:.10g}, and a load of machine \"{}\" holds {:.10g}: give it a split or a batch_size", size,
            problem.machines[machine].source->id(), capacity_for_loads(problem, machine));
    }};

}  // namespace

bool Loads::bears_on(const Problem& problem, const Operation& operation) {
    for (const OptionIndex option : operation.options) {
        const MachineIndex machine = problem.options[option].machine;
        if (machine && problem.machines[machine].takes_loads) return true;
    }
    return false;
}

void Loads::reset() {
    state_.followers.assign(problem_.operations.size());
    numbers_.assign(problem_.operations.size());
    running_.assign(problem_.machines.size());
    loads_.assign(problem_.machines.size());
    for (const MachineIndex machine : problem_.machines.indices())
        loads_[machine].number = problem_.machines[machine].source->last_load();
}

void Loads::book_running(OperationIndex index) {
    const Option& option = problem_.options[state_.chosen[index]];
    if (!takes_loads(option)) return;
    Timing& timing = state_.timings[index];
    if (const OperationIndex first = running_[option.machine]; first && state_.timings[first].start == timing.start) {
        state_.followers[index] = 1;
        numbers_[index] = numbers_[first];
        timing.end = timing.leave = state_.timings[first].end;
        return;
    }
    running_[option.machine] = index;
    std::uint32_t number = 0;
    for (const OperationIndex other : problem_.facts) {
        const Operation& member = problem_.operations[other];
        if (member.status != Status::kRunning || member.fact.start != timing.start) continue;
        if (problem_.options[member.options[0]].machine != option.machine) continue;
        timing.end = timing.leave = std::max(timing.end, member.fact.end);
        if (number == 0) number = problem_.report_of(member)->load();
    }
    Load& load = loads_[option.machine];
    numbers_[index] = number != 0 ? number : load.number + 1;
    load.number = std::max(load.number, numbers_[index]);
}

double Loads::size_of(const Attempt& attempt) const {
    return size_in_load(*problem_.option_sources[attempt.choice.option], attempt.operation.quantity);
}

Outcome Loads::hold_back(Attempt& attempt) const {
    const bool fits = !takes_loads(attempt.option) ||
                      size_of(attempt) <= capacity_for_loads(problem_, attempt.option.machine) + kRoomForRounding;
    return fits ? Outcome() : Outcome{.obstacle = &kTooLargeForLoad};
}

bool Loads::may_share(const Operation& operation, const Option& option) const {
    return !operation.may_block || !problem_.machines[option.machine].has_buffer;
}

bool Loads::may_wait(const Operation& operation) const {
    const auto spoils = [&](OperationIndex index) {
        return problem_.operations[index].max_wait < kNever || problem_.operations[index].shelf_life < kNever;
    };
    return operation.pinned_start >= kNever && std::ranges::none_of(operation.predecessors, spoils);
}

Time Loads::waits_until(const Load& load, Intake intake) const {
    const Seconds work = problem_.options[state_.chosen[load.first]].work;
    return load.own_start + (intake == Intake::kJoinsLoad ? work : intake == Intake::kOpensLoad ? 0 : work / 4);
}

bool Loads::join(Attempt& attempt, Timing& timing) const {
    const Operation& operation = attempt.operation;
    const Option& option = attempt.option;
    if (!takes_loads(option) || !loads_[option.machine].first || operation.status != Status::kPlanned) return false;
    const Load& load = loads_[option.machine];
    const Timing& shared = state_.timings[load.first];
    const Families& families = problem_.families;
    const bool has_mould = option.needs != nullptr && !option.needs->moulds.empty();
    const bool needs_parts_in_setup = operation.attached_setup && shared.setup_start < shared.setup_end;
    // A row of its own could not begin in the past, as one that is being set up does.
    if (shared.setup_start < problem_.now ||
        attempt.request.ready > std::max(shared.start, waits_until(load, attempt.choice.intake)) ||
        !may_share(operation, option) || has_mould ||
        families.family_alone(operation.setup_state.family) !=
            families.family_alone(problem_.operations[load.first].setup_state.family) ||
        option.work > problem_.options[state_.chosen[load.first]].work ||
        load.filled + size_of(attempt) > capacity_for_loads(problem_, option.machine) + kRoomForRounding ||
        (needs_parts_in_setup && attempt.parts > shared.setup_start) ||
        (!operation.pausable && problem_.operations[load.first].pausable && !option.run_time->never_closes())) {
        return false;
    }
    attempt.shares_load = true;
    const Seconds wait = std::max<Seconds>(0, attempt.request.ready - shared.start);
    timing = {shared.setup_start, shared.setup_end, shared.start + wait, shared.end + wait, shared.end + wait};
    return true;
}

Choice Loads::needed_delay(const Attempt& attempt, const Timing& timing) const {
    if (!attempt.shares_load) return {};
    const OperationIndex first = loads_[attempt.option.machine].first;
    return timing.start > state_.timings[first].start ? Choice{first, state_.chosen[first], timing.start} : Choice();
}

void Loads::book(const Attempt& attempt, Timing& timing) {
    const OperationIndex index = attempt.choice.operation;
    state_.followers[index] = attempt.shares_load ? 1 : 0;
    numbers_[index] = 0;
    if (!takes_loads(attempt.option)) return;
    Load& load = loads_[attempt.option.machine];
    Trail& trail = state_.trail;
    if (!attempt.shares_load) {
        // A start that a later lot has asked for is no ground for waiting longer.
        const bool is_delayed = attempt.request.ready > attempt.own_ready;
        const Time own_start =
            is_delayed ? std::max(attempt.own_ready, attempt.request.free + attempt.request.setup) : timing.start;
        trail.set(load.first, may_share(attempt.operation, attempt.option) ? index : OperationIndex());
        trail.set(load.number, load.number + 1);
        trail.set(load.filled, 0);
        trail.set(load.own_start, own_start);
    }
    trail.set(load.filled, load.filled + size_of(attempt));
    if (!may_wait(attempt.operation)) trail.set(load.own_start, kLongAgo);
    numbers_[index] = load.number;
}

/// As an auxiliary machine it has other work between two lots.
void Loads::occupy(OperationIndex index, MachineIndex machine, Time /*until*/) {
    if (loads_[machine].first && problem_.options[state_.chosen[index]].machine != machine)
        state_.trail.set(loads_[machine].first, {});
}

}  // namespace takt
