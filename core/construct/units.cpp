#include "core/construct/units.h"

namespace takt {
namespace {

bool may_use_line(const Problem& problem, const Operation& operation) {
    if (problem.lines.empty()) return false;
    bool found = false;
    for (const OptionIndex option : operation.options) {
        problem.for_each_machine(problem.options[option],
                                 [&](MachineIndex machine) { found |= !problem.machines[machine].lines.empty(); });
    }
    return found;
}

}  // namespace

bool binds_successors(const Problem& problem, const Operation& operation) {
    if (operation.successors.empty()) return false;
    if (operation.max_wait < kNever || operation.shelf_life < kNever || operation.stays_in_machine()) return true;
    for (const OptionIndex option : operation.options) {
        const MachineIndex machine = problem.options[option].machine;
        if (operation.may_block && machine && problem.machines[machine].has_buffer) return true;
    }
    return false;
}

bool has_coupled_operations(const Problem& problem) {
    return !problem.lines.empty() || !problem.runs.empty() ||
           std::ranges::any_of(problem.operations,
                               [&](const Operation& operation) { return binds_successors(problem, operation); });
}

Units::Units(const TimedPlan& timed, const OrderFlags& gathered, const Table<OperationIndex, std::int32_t>& ranks)
    : units_(timed.problem().operations.size()) {
    const Problem& problem = timed.problem();
    operations_.reserve(problem.operations.size());
    bounds_.reserve(problem.operations.size());
    Table<RunIndex, std::vector<OperationIndex>> runs(problem.runs.size());
    for (const OrderIndex order : problem.orders.indices()) {
        if (!timed.selection()[order]) continue;
        const OrderRouting& routing = problem.routings[timed.selection()[order]];
        if (gathered[order] != 0 && routing.route->min_lot() <= 0) {
            gather_lots(timed, routing.operations);
            continue;
        }
        for (const OperationIndex operation : routing.operations) {
            if (timed.is_placed(operation)) continue;
            if (gathered[order] != 0) {
                runs[problem.operations[operation].run].push_back(operation);
            } else {
                add(operation, false);
            }
        }
    }
    for (std::vector<OperationIndex>& lots : runs) {
        std::ranges::stable_sort(lots, {}, [&](OperationIndex operation) {
            return std::pair(problem.operations[operation].status != Status::kSettingUp, ranks[operation]);
        });
        bundle(timed, lots);
    }
}

void Units::add(OperationIndex operation, bool joins_previous) {
    const auto position = static_cast<std::int32_t>(operations_.size());
    if (!joins_previous) {
        bounds_.add({position, position});
        under_way_.add(0);
    }
    units_[operation] = {bounds_.size() - 1};
    ++bounds_[units_[operation]].last;
    operations_.push_back(operation);
}

/// A unit is a stretch of the operations in their own order, so no path leads out of it and back in.
void Units::gather_lots(const TimedPlan& timed, Range<OperationIndex> operations) {
    const Problem& problem = timed.problem();
    std::int32_t bound_until = -1;
    for (const OperationIndex index : operations) {
        if (timed.is_placed(index)) continue;
        const Operation& operation = problem.operations[index];
        add(index, index.value <= bound_until);
        for (const OperationIndex earlier : operation.predecessors) {
            const bool is_bound =
                units_[earlier] == UnitIndex() && binds_successors(problem, problem.operations[earlier]);
            if (is_bound) under_way_[units_[index]] = 1;
        }
        if (binds_successors(problem, operation)) {
            for (const OperationIndex later : operation.successors) bound_until = std::max(bound_until, later.value);
        }
        if (!may_use_line(problem, operation)) continue;
        for (OperationIndex later{problem.lots[operation.lot].operations.last - 1};
             later.value > std::max(bound_until, index.value); --later.value) {
            if (may_use_line(problem, problem.operations[later])) bound_until = later.value;
        }
    }
}

void Units::bundle(const TimedPlan& timed, std::span<const OperationIndex> lots) {
    const Problem& problem = timed.problem();
    double left = 0;
    for (const OperationIndex operation : lots) left += problem.operations[operation].quantity;
    double in_bundle = 0;
    for (const OperationIndex operation : lots) {
        const double minimum = timed.minimum_run(problem.operations[operation].run) - 1e-9;
        const bool joins = operation != lots.front() && (in_bundle < minimum || left < minimum);
        add(operation, joins);
        in_bundle = (joins ? in_bundle : 0) + problem.operations[operation].quantity;
        left -= problem.operations[operation].quantity;
    }
}

}  // namespace takt
