#include "core/plan/latest_times.h"

#include <ranges>

namespace takt {
namespace {

bool is_exclusive(const Problem& problem, const ResourceUse& use) {
    return 2 * use.amount > problem.resources[use.resource].capacity && use.from == 0 && use.to >= kNever;
}

/// The machine that the operation keeps until its next step starts, if any.
MachineIndex blocked_machine(const TimedPlan& timed, OperationIndex index) {
    const Problem& problem = timed.problem();
    const Operation& operation = problem.operations[index];
    const MachineIndex machine = problem.options[timed.option(index)].machine;
    if (!machine || !operation.may_block) return {};
    const bool has_no_room = problem.machines[machine].has_buffer && problem.machines[machine].buffer == 0;
    return has_no_room || operation.stays_in_machine() ? machine : MachineIndex();
}

}  // namespace

Table<OperationIndex, LatestTimes> latest_times(const TimedPlan& timed, Table<OrderIndex, Time> limits,
                                                const OperationFlags& loose) {
    const Problem& problem = timed.problem();
    Table<OperationIndex, LatestTimes> latest(problem.operations.size());
    Table<MachineIndex, Time> machines(problem.machines.size(), kNever);
    Table<ResourceIndex, Time> tools(problem.resources.size(), kNever);
    for (const Choice& choice : std::views::reverse(timed.choices())) {
        const Operation& operation = problem.operations[choice.operation];
        const Option& option = problem.options[choice.option];
        const Timing& timing = timed.timing(choice.operation);
        const bool is_in_sequence = loose.empty() || loose[choice.operation] == 0;
        LatestTimes& own = latest[choice.operation];
        own.end = limits[operation.order];
        for (const OperationIndex later : operation.successors) {
            const bool counts = latest[later].start < kNever && (!is_in_sequence || loose.empty() || loose[later] == 0);
            // An overlap is taken to stay as it is.
            const Seconds lag = operation.sends_ahead
                                    ? std::min(operation.min_wait, timed.timing(later).start - timing.end)
                                    : operation.min_wait + operation.transfer_out;
            if (counts) own.end = std::min(own.end, latest[later].start - lag);
        }
        own.own_end = own.end;
        if (is_in_sequence) {
            if (option.machine) own.end = std::min(own.end, machines[option.machine]);
            for (const OperationIndex earlier : operation.predecessors) {
                const MachineIndex tank =
                    problem.operations[earlier].feeds_next ? blocked_machine(timed, earlier) : MachineIndex();
                if (tank) own.end = std::min(own.end, machines[tank]);
            }
            for (const ResourceUse& use : operation.uses) {
                if (use.phase == Phase::kRun && is_exclusive(problem, use))
                    own.end = std::min(own.end, tools[use.resource]);
            }
        }
        // With its waits for people, and as long as its load.
        const bool takes_longer = option.needs_serving() || timed.shares_load(choice.operation);
        const Seconds length = takes_longer
                                   ? option.run_time->worked_by(timing.end) - option.run_time->worked_by(timing.start)
                                   : option.work;
        own.start = option.run_time->latest_start(own.end, length, operation.pausable);
        if (timing.start == operation.pinned_start) own.start = timing.start;
        for (const OperationIndex earlier : operation.predecessors) {
            const MachineIndex blocked = is_in_sequence ? blocked_machine(timed, earlier) : MachineIndex();
            if (blocked) own.start = std::min(own.start, machines[blocked]);
        }
        own.setup = option.setup_time->worked_by(timing.setup_end) - option.setup_time->worked_by(timing.setup_start);
        if (own.start < kNever)
            own.free_by = option.setup_time->latest_start(own.start - operation.transfer_in, own.setup, true);
        if (!is_in_sequence) continue;
        if (timed.shares_load(choice.operation)) {
            machines[option.machine] = own.end;
            continue;
        }

        problem.for_each_machine(option, [&](MachineIndex machine) { machines[machine] = own.free_by; });
        for (const ResourceUse& use : operation.uses) {
            if (!is_exclusive(problem, use)) continue;
            tools[use.resource] = std::min(tools[use.resource], use.phase == Phase::kRun ? own.start : own.free_by);
        }
        for (const OrderIndex earlier : problem.orders[operation.order].after)
            limits[earlier] = std::min(limits[earlier], own.start);
    }
    return latest;
}

Time free_by(const Problem& problem, const Choice& choice, const LatestTimes& latest, MachineIndex machine,
             SetupState state) {
    if (latest.free_by >= kNever) return kNever;
    const Option& option = problem.options[choice.option];
    const SetupState own = problem.operations[choice.operation].setup_state;
    const Seconds setup = problem.setup(machine, machine == option.machine ? option.setup : 0, state, own).time;
    if (setup >= latest.setup) return option.setup_time->latest_start(latest.free_by, setup - latest.setup, true);
    return latest.free_by + (latest.setup - setup);
}

}  // namespace takt
