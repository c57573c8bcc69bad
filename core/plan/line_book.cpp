#include "core/plan/line_book.h"

namespace takt {

LineBook::LineBook(const Problem& problem, const Table<OperationIndex, OptionIndex>& chosen, Trail& trail)
    : problem_(problem), chosen_(chosen), trail_(trail), stations_(problem.machines.size(), -1) {
    for (const MachineIndex machine : problem.machines.indices()) {
        if (!problem.machines[machine].lines.empty()) stations_[machine] = station_count_++;
    }
    visitors_.resize(cell(problem.lots.size(), 0));
}

void LineBook::reset() {
    turns_.assign(visitors_.size(), -1);
    visitor_counts_.assign(station_count_, 0);
    shared_.assign(cell(station_count_, 0), -1);
}

Outcome LineBook::admits(LotIndex lot, MachineIndex machine) const {
    const Station here = stations_[machine];
    if (turns_[cell(lot.value, here)] >= 0) return {};
    for (const LineIndex line : problem_.machines[machine].lines) {
        for (const MachineIndex other : problem_.lines[line]) {
            const Station there = stations_[other];
            const std::int32_t turn = turns_[cell(lot.value, there)];
            if (turn < 0) continue;
            const std::int32_t last_shared = shared_[cell(here, there)];
            if (last_shared > turn) return {.obstacle = Obstacle::kOvertaken, .machine = machine};
            for (std::int32_t earlier = last_shared + 1; earlier < turn; ++earlier) {
                const LotIndex ahead = visitors_[cell(earlier, there)];
                if (!may_still_visit(ahead, machine)) continue;
                const OrderIndex culprit = problem_.operations[problem_.lots[ahead].operations[0]].order;
                return {.obstacle = Obstacle::kLineOrder, .culprit = culprit, .machine = machine};
            }
        }
    }
    return {};
}

bool LineBook::may_still_visit(LotIndex lot, MachineIndex machine) const {
    bool found = false;
    for (const OperationIndex index : problem_.lots[lot].operations) {
        const Operation& operation = problem_.operations[index];
        if (operation.lot != lot || chosen_[index]) continue;
        for (const OptionIndex option : operation.options) {
            problem_.for_each_machine(problem_.options[option], [&](MachineIndex used) { found |= used == machine; });
        }
    }
    return found;
}

void LineBook::visit(LotIndex lot, MachineIndex machine) {
    const Station here = stations_[machine];
    if (turns_[cell(lot.value, here)] >= 0) return;
    const std::int32_t turn = visitor_counts_[here];
    for (const LineIndex line : problem_.machines[machine].lines) {
        for (const MachineIndex other : problem_.lines[line]) {
            const Station there = stations_[other];
            const std::int32_t other_turn = turns_[cell(lot.value, there)];
            if (other_turn < 0) continue;
            trail_.set(shared_[cell(here, there)], std::max(other_turn, shared_[cell(here, there)]));
            trail_.set(shared_[cell(there, here)], turn);
        }
    }
    trail_.set(turns_[cell(lot.value, here)], turn);
    trail_.set(visitor_counts_[here], turn + 1);
    visitors_[cell(turn, here)] = lot;
}

}  // namespace takt
