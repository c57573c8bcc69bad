#include "core/construct/units.h"

namespace takt {
namespace {

bool may_use_line(const Problem& problem, const Task& task) {
    if (problem.lines.empty()) return false;
    bool found = false;
    for (const OptionIndex option : task.options) {
        problem.for_each_machine(problem.options[option],
                                 [&](MachineIndex machine) { found |= !problem.machines[machine].lines.empty(); });
    }
    return found;
}

}  // namespace

bool binds_successors(const Problem& problem, const Task& task) {
    if (task.successors.empty()) return false;
    if (task.max_wait < kNever || task.transfer_out > 0) return true;
    for (const OptionIndex option : task.options) {
        const MachineIndex machine = problem.options[option].machine;
        if (task.may_block && machine && problem.machines[machine].has_buffer) return true;
    }
    return false;
}

bool has_coupled_tasks(const Problem& problem) {
    return !problem.lines.empty() || !problem.runs.empty() ||
           std::ranges::any_of(problem.tasks, [&](const Task& task) { return binds_successors(problem, task); });
}

Units::Units(const Board& board, const OrderFlags& gathered, const Table<TaskIndex, std::int32_t>& ranks)
    : units_(board.problem().tasks.size()) {
    const Problem& problem = board.problem();
    tasks_.reserve(problem.tasks.size());
    bounds_.reserve(problem.tasks.size());
    Table<RunIndex, std::vector<TaskIndex>> runs(problem.runs.size());
    for (const OrderIndex order : problem.orders.indices()) {
        if (!board.selection()[order]) continue;
        const OrderRouting& routing = problem.routings[board.selection()[order]];
        if (gathered[order] != 0 && routing.route->min_lot() <= 0) {
            gather_lots(board, routing.tasks);
            continue;
        }
        for (const TaskIndex task : routing.tasks) {
            if (board.is_placed(task)) continue;
            if (gathered[order] != 0) {
                runs[problem.tasks[task].run].push_back(task);
            } else {
                add(task, false);
            }
        }
    }
    for (std::vector<TaskIndex>& lots : runs) {
        std::ranges::stable_sort(lots, {}, [&](TaskIndex task) {
            return std::pair(problem.tasks[task].stage != Stage::kSettingUp, ranks[task]);
        });
        bundle(board, lots);
    }
}

void Units::add(TaskIndex task, bool joins_previous) {
    const auto position = static_cast<std::int32_t>(tasks_.size());
    if (!joins_previous) {
        bounds_.add({position, position});
        under_way_.add(0);
    }
    units_[task] = {bounds_.size() - 1};
    ++bounds_[units_[task]].last;
    tasks_.push_back(task);
}

/// A unit is a stretch of the tasks in their own order, so no path leads out of it and back in.
void Units::gather_lots(const Board& board, Range<TaskIndex> tasks) {
    const Problem& problem = board.problem();
    std::int32_t bound_until = -1;
    for (const TaskIndex index : tasks) {
        if (board.is_placed(index)) continue;
        const Task& task = problem.tasks[index];
        add(index, index.value <= bound_until);
        for (const TaskIndex earlier : task.predecessors) {
            const bool is_bound = units_[earlier] == UnitIndex() && binds_successors(problem, problem.tasks[earlier]);
            if (is_bound) under_way_[units_[index]] = 1;
        }
        if (binds_successors(problem, task)) {
            for (const TaskIndex later : task.successors) bound_until = std::max(bound_until, later.value);
        }
        if (!may_use_line(problem, task)) continue;
        for (TaskIndex later{problem.lots[task.lot].tasks.last - 1}; later.value > std::max(bound_until, index.value);
             --later.value) {
            if (may_use_line(problem, problem.tasks[later])) bound_until = later.value;
        }
    }
}

void Units::bundle(const Board& board, std::span<const TaskIndex> lots) {
    const Problem& problem = board.problem();
    double left = 0;
    for (const TaskIndex task : lots) left += problem.tasks[task].quantity;
    double in_bundle = 0;
    for (const TaskIndex task : lots) {
        const double minimum = board.minimum_run(problem.tasks[task].run) - 1e-9;
        const bool joins = task != lots.front() && (in_bundle < minimum || left < minimum);
        add(task, joins);
        in_bundle = (joins ? in_bundle : 0) + problem.tasks[task].quantity;
        left -= problem.tasks[task].quantity;
    }
}

}  // namespace takt
