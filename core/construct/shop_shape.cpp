#include "core/construct/shop_shape.h"

#include <algorithm>

#include "core/construct/build.h"
#include "proto/values/text.h"

namespace takt {
namespace {

std::string name_of_machine(const Problem& problem, MachineIndex machine) {
    return quote(problem.machines[machine].source->id());
}

MachineIndex first_machine_of(const Problem& problem, TaskIndex task) {
    return problem.options[problem.tasks[task].options[0]].machine;
}

/// A stage can be planned before the next only if nothing there holds a lot back.
Result<> require_free_flow(const Problem& problem, TaskIndex index) {
    const Task& task = problem.tasks[index];
    if (task.successors.empty()) return {};
    if (task.max_wait < kNever) return fail("{} limits the wait after it (max_wait)", name_of_step(problem, index));
    if (task.transfer_out > 0) return fail("{} holds two machines (transfer)", name_of_step(problem, index));
    for (const OptionIndex option : task.options) {
        const Machine& machine = problem.machines[problem.options[option].machine];
        if (machine.has_buffer) return fail("machine {} can be blocked (buffer)", quote(machine.source->id()));
    }
    for (const OptionIndex option : task.options) {
        const Machine& machine = problem.machines[problem.options[option].machine];
        if (!machine.lines.empty()) return fail("machine {} allows no overtaking (lines)", quote(machine.source->id()));
    }
    return {};
}

/// For each machine, the lowest one of its stage.
Table<MachineIndex, MachineIndex> group_machines(const Problem& problem, const std::vector<TaskIndex>& open) {
    Table<MachineIndex, MachineIndex> groups;
    for (const MachineIndex machine : problem.machines.indices()) groups.add(machine);
    for (const TaskIndex task : open) {
        for (const OptionIndex option : problem.tasks[task].options) {
            const MachineIndex one = groups[first_machine_of(problem, task)];
            const MachineIndex other = groups[problem.options[option].machine];
            if (one != other) std::replace(groups.begin(), groups.end(), std::max(one, other), std::min(one, other));
        }
    }
    return groups;
}

struct StageDraft {
    std::vector<TaskIndex> tasks;
    /// Of these, how many wait for a stage that has no place yet.
    std::int32_t waiting = 0;
};

}  // namespace

std::string name_of_step(const Problem& problem, TaskIndex index) {
    const Task& task = problem.tasks[index];
    return fmt::format("step {} of order {}", quote(task.step->id()), quote(problem.orders[task.order].source->id()));
}

Result<> require_plain_task(const Problem& problem, TaskIndex index) {
    const Task& task = problem.tasks[index];
    const auto refuse = [&](std::string_view feature) { return fail("{} {}", name_of_step(problem, index), feature); };
    if (task.run) return refuse("has free lots (min_lot)");
    if (task.predecessors.size() > 1 || task.successors.size() > 1) return refuse("joins or forks branches (after)");
    if (!problem.orders[task.order].after.empty()) return refuse("waits for another order (after)");
    for (const OptionIndex option : task.options) {
        if (!problem.options[option].machine) return refuse("runs on no machine");
        if (!problem.options[option].also.empty()) return refuse("holds several machines (also)");
    }
    return {};
}

std::vector<TaskIndex> lay_history(Board& board, const Plan& draft) {
    const Problem& problem = board.problem();
    const auto is_open = [&](TaskIndex index) {
        const Task& task = problem.tasks[index];
        return draft.selection[task.order] == task.routing && !task.has_started() && !board.is_placed(index);
    };
    board.reset(draft.selection);
    for (const Choice& choice : draft.choices) {
        if (is_open(choice.task)) board.place(choice);
    }
    for (const TaskIndex task : problem.facts) {
        if (is_open(task)) board.place({task, problem.tasks[task].options[0]});
    }
    std::vector<TaskIndex> open;
    for (const TaskIndex task : problem.tasks.indices()) {
        if (is_open(task)) open.push_back(task);
    }
    return open;
}

Plan complete_from(Board& board, const Plan& draft) {
    return follow(board, {draft.selection, draft.reasons, board.choices()}, OrderFlags(board.problem().orders.size()));
}

Result<> require_single_machine(const Problem& problem, const std::vector<TaskIndex>& open) {
    const auto refuse = [](std::string_view feature) {
        return fail("the method needs a single machine, but {}", feature);
    };
    for (const TaskIndex index : open) {
        if (const Result<> plain = require_plain_task(problem, index); !plain) return refuse(plain.error().message);
        const Task& task = problem.tasks[index];
        if (!task.successors.empty()) {
            return refuse(fmt::format("order {} has several steps", quote(problem.orders[task.order].source->id())));
        }
        const MachineIndex only = first_machine_of(problem, open.front());
        for (const OptionIndex option : task.options) {
            if (problem.options[option].machine == only) continue;
            return refuse(fmt::format("the work is on several machines, such as {} and {}",
                                      name_of_machine(problem, only),
                                      name_of_machine(problem, problem.options[option].machine)));
        }
    }
    return {};
}

Result<std::vector<std::vector<TaskIndex>>> stages_of(const Problem& problem, const std::vector<TaskIndex>& open) {
    const auto refuse = [](std::string_view feature) {
        return fail("the method needs a hybrid flow shop, but {}", feature);
    };
    for (const TaskIndex task : open) {
        const Result<> fits =
            require_plain_task(problem, task).and_then([&] { return require_free_flow(problem, task); });
        if (!fits) return refuse(fits.error().message);
    }
    const Table<MachineIndex, MachineIndex> groups = group_machines(problem, open);
    Table<MachineIndex, StageDraft> drafts(problem.machines.size());
    const auto stage_of = [&](TaskIndex task) -> StageDraft& {
        return drafts[groups[first_machine_of(problem, task)]];
    };
    for (const TaskIndex task : open) {
        stage_of(task).tasks.push_back(task);
        for (const TaskIndex later : problem.tasks[task].successors) {
            if (std::ranges::binary_search(open, later, std::less<>())) ++stage_of(later).waiting;
        }
    }

    std::vector<std::vector<TaskIndex>> stages;
    const auto is_next = [](const StageDraft& stage) { return !stage.tasks.empty() && stage.waiting == 0; };
    for (auto next = std::ranges::find_if(drafts, is_next); next != drafts.end();
         next = std::ranges::find_if(drafts, is_next)) {
        stages.push_back(std::exchange(next->tasks, {}));
        for (const TaskIndex task : stages.back()) {
            for (const TaskIndex later : problem.tasks[task].successors) {
                if (std::ranges::binary_search(open, later, std::less<>())) --stage_of(later).waiting;
            }
        }
    }
    // What is left lies on a loop or behind one. Going back once for each machine ends on the loop.
    auto stuck = std::ranges::find_if(drafts, [](const StageDraft& stage) { return stage.waiting > 0; });
    if (stuck == drafts.end()) return stages;
    const auto comes_from_loop = [&](TaskIndex task) {
        const std::span<const TaskIndex> earlier = problem.tasks[task].predecessors;
        return !earlier.empty() && std::ranges::binary_search(open, earlier[0], std::less<>()) &&
               stage_of(earlier[0]).waiting > 0;
    };
    TaskIndex culprit = *std::ranges::find_if(stuck->tasks, comes_from_loop);
    for (std::int32_t steps = 0; steps < problem.machines.size(); ++steps)
        culprit = *std::ranges::find_if(stage_of(problem.tasks[culprit].predecessors[0]).tasks, comes_from_loop);
    return refuse(fmt::format("the routes do not all flow one way: they return to the stage of {}, as in {}",
                              name_of_machine(problem, first_machine_of(problem, culprit)),
                              name_of_step(problem, culprit)));
}

}  // namespace takt
