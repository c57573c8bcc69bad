#include "core/rules/lines/lines.h"

namespace takt {
namespace {

std::string describe_overtaking(const Problem& problem, const Outcome& outcome) {
    return "would overtake another lot of its line" + on_machine(problem, outcome);
}

constexpr Obstacle kLotAhead{Obstacle::Kind::kInTheWay, describe_overtaking};
constexpr Obstacle kOvertaken{Obstacle::Kind::kDeadEnd, describe_overtaking};

}  // namespace

void Lines::compile_plant(Problem& problem) {
    for (const v1::Line& line : problem.scenario->plant().lines()) {
        const LineIndex index = problem.lines.add({});
        for (const std::string& name : line.machines()) {
            const MachineIndex machine = problem.machine_names.find(name);
            problem.lines[index].push_back(machine);
            problem.machines[machine].lines.push_back(index);
        }
    }
}

void Lines::reset() {
    stations_.assign(problem_.machines.size(), -1);
    station_count_ = 0;
    for (const MachineIndex machine : problem_.machines.indices()) {
        if (!problem_.machines[machine].lines.empty()) stations_[machine] = station_count_++;
    }
    visitors_.resize(cell(problem_.lots.size(), 0));
    turns_.assign(visitors_.size(), -1);
    visitor_counts_.assign(station_count_, 0);
    shared_.assign(cell(station_count_, 0), -1);
}

Outcome Lines::admit(const Attempt& attempt, MachineIndex machine, Seconds /*setup*/, Time& /*free*/) const {
    const LotIndex lot = attempt.operation.lot;
    const Station here = stations_[machine];
    if (here < 0 || turns_[cell(lot.value, here)] >= 0) return {};
    for (const LineIndex line : problem_.machines[machine].lines) {
        for (const MachineIndex other : problem_.lines[line]) {
            const Station there = stations_[other];
            const std::int32_t turn = turns_[cell(lot.value, there)];
            if (turn < 0) continue;
            const std::int32_t last_shared = shared_[cell(here, there)];
            if (last_shared > turn) return {.obstacle = &kOvertaken, .machine = machine};
            for (std::int32_t earlier = last_shared + 1; earlier < turn; ++earlier) {
                const LotIndex ahead = visitors_[cell(earlier, there)];
                if (!may_still_visit(ahead, machine)) continue;
                const OrderIndex culprit = problem_.operations[problem_.lots[ahead].operations[0]].order;
                return {.obstacle = &kLotAhead, .culprit = culprit, .machine = machine};
            }
        }
    }
    return {};
}

bool Lines::may_still_visit(LotIndex lot, MachineIndex machine) const {
    bool found = false;
    for (const OperationIndex index : problem_.lots[lot].operations) {
        const Operation& operation = problem_.operations[index];
        // What a held order has not started is in nobody's way.
        if (operation.lot != lot || state_.chosen[index] || !state_.is_listed(operation)) continue;
        for (const OptionIndex option : operation.options) {
            problem_.for_each_machine(problem_.options[option], [&](MachineIndex used) { found |= used == machine; });
        }
    }
    return found;
}

void Lines::occupy(OperationIndex index, MachineIndex machine, Time /*until*/) {
    const LotIndex lot = problem_.operations[index].lot;
    const Station here = stations_[machine];
    if (here < 0) return;
    state_.note_opening();
    if (turns_[cell(lot.value, here)] >= 0) return;
    const std::int32_t turn = visitor_counts_[here];
    Trail& trail = state_.trail;
    for (const LineIndex line : problem_.machines[machine].lines) {
        for (const MachineIndex other : problem_.lines[line]) {
            const Station there = stations_[other];
            const std::int32_t other_turn = turns_[cell(lot.value, there)];
            if (other_turn < 0) continue;
            trail.set(shared_[cell(here, there)], std::max(other_turn, shared_[cell(here, there)]));
            trail.set(shared_[cell(there, here)], turn);
        }
    }
    trail.set(turns_[cell(lot.value, here)], turn);
    trail.set(visitor_counts_[here], turn + 1);
    visitors_[cell(turn, here)] = lot;
}

}  // namespace takt
