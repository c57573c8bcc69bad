#include "core/construct/stage_pairs.h"

#include "core/construct/shop_shape.h"

namespace takt {
namespace {

struct Arrival {
    OperationIndex operation;
    Time time = 0;
};

/// Of the machines that the lots can use.
MachineIndex first_free_machine(const TimedPlan& timed, const std::vector<Arrival>& lots) {
    const Problem& problem = timed.problem();
    std::pair<Time, std::int32_t> first{kNever, INT32_MAX};
    for (const Arrival& lot : lots) {
        for (const OptionIndex option : problem.operations[lot.operation].options) {
            const MachineIndex machine = problem.options[option].machine;
            // One that is down or closed is not free.
            const Time free = problem.machines[machine].open->run(timed.free_at(machine), 1).start;
            first = std::min(first, {free, machine.value});
        }
    }
    return {first.second};
}

/// With no option if the timed plan takes none of the lots that have arrived.
Choice shortest_completion(const TimedPlan& timed, const std::vector<Arrival>& lots, Time clock) {
    Finish best;
    for (const Arrival& lot : lots) {
        if (lot.time > clock) continue;
        const Finish finish = earliest_finish(timed, lot.operation);
        if (!best.choice.operation || finish.end < best.end) best = finish;
    }
    return best.choice;
}

Choice longest_setup_and_work(const TimedPlan& timed, const std::vector<Arrival>& lots) {
    const Problem& problem = timed.problem();
    const MachineIndex machine = first_free_machine(timed, lots);
    Choice best;
    Seconds longest = -1;
    for (const Arrival& lot : lots) {
        const OptionIndex option = problem.option_on(lot.operation, machine);
        if (!option) continue;
        const TimedPlan::Probe probe = timed.probe({lot.operation, option});
        const Seconds length = probe.setup.time + problem.options[option].work;
        if (!probe.outcome || length <= longest) continue;
        longest = length;
        best = {lot.operation, option};
    }
    return best;
}

void pair_stage(TimedPlan& timed, const std::vector<OperationIndex>& operations, PairRule rule) {
    std::vector<Arrival> lots;
    lots.reserve(operations.size());
    for (const OperationIndex operation : operations) lots.push_back({operation, arrival_of(timed, operation)});
    const Time last_arrival = std::ranges::max(lots, {}, &Arrival::time).time;
    while (!lots.empty()) {
        Time clock = std::ranges::min(lots, {}, &Arrival::time).time;
        if (rule == PairRule::kShortestInQueue) clock = std::max(clock, timed.free_at(first_free_machine(timed, lots)));
        Choice choice;
        if (rule == PairRule::kThenLongest && clock >= last_arrival) choice = longest_setup_and_work(timed, lots);
        if (!choice.operation) choice = shortest_completion(timed, lots, clock);
        if (choice.option) timed.place(choice);
        lots.erase(std::ranges::find(lots, choice.operation, &Arrival::operation));
    }
}

}  // namespace

Result<Plan> plan_stages_by_pairs(TimedPlan& timed, const Plan& draft, PairRule rule) {
    return stages_of(timed.problem(), lay_history(timed, draft)).map([&](const auto& stages) {
        for (const std::vector<OperationIndex>& operations : stages) pair_stage(timed, operations, rule);
        return complete_from(timed, draft);
    });
}

Time arrival_of(const TimedPlan& timed, OperationIndex operation) {
    const Problem& problem = timed.problem();
    Time arrival = problem.operations[operation].release;
    for (const OperationIndex earlier : problem.operations[operation].predecessors) {
        if (!timed.is_placed(earlier)) return kNever;
        arrival = std::max(arrival, timed.timing(earlier).end + problem.operations[earlier].min_wait);
    }
    return timed.materials_ready(problem.operations[operation], arrival);
}

Finish earliest_finish(const TimedPlan& timed, OperationIndex operation) {
    const Problem& problem = timed.problem();
    Finish best{{operation}};
    MachineIndex best_machine;
    for (const OptionIndex option : problem.operations[operation].options) {
        const TimedPlan::Probe probe = timed.probe({operation, option});
        const MachineIndex machine = problem.options[option].machine;
        if (!probe.outcome || std::tie(probe.timing.end, machine.value) >= std::tie(best.end, best_machine.value))
            continue;
        best = {{operation, option}, probe.timing.end};
        best_machine = machine;
    }
    return best;
}

}  // namespace takt
