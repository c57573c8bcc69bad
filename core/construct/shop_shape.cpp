#include "core/construct/shop_shape.h"

#include <algorithm>

#include "core/construct/build.h"
#include "proto/values/text.h"

namespace takt {
namespace {

std::string name_of_machine(const Problem& problem, MachineIndex machine) {
    return quote(problem.machines[machine].source->id());
}

MachineIndex first_machine_of(const Problem& problem, OperationIndex operation) {
    return problem.options[problem.operations[operation].options[0]].machine;
}

/// A stage can be planned before the next only if nothing there holds a lot back.
Result<> require_free_flow(const Problem& problem, OperationIndex index) {
    const Operation& operation = problem.operations[index];
    if (operation.successors.empty()) return {};
    if (operation.max_wait < kNever)
        return fail("{} limits the wait after it (max_wait)", name_of_step(problem, index));
    if (operation.shelf_life < kNever)
        return fail("{} limits the time after it (shelf_life)", name_of_step(problem, index));
    if (operation.feeds_next) return fail("{} keeps its machine (feeds_next)", name_of_step(problem, index));
    if (operation.transfer_out > 0) return fail("{} holds two machines (transfer)", name_of_step(problem, index));
    for (const OptionIndex option : operation.options) {
        const Machine& machine = problem.machines[problem.options[option].machine];
        if (machine.has_buffer) return fail("machine {} can be blocked (buffer)", quote(machine.source->id()));
    }
    for (const OptionIndex option : operation.options) {
        const Machine& machine = problem.machines[problem.options[option].machine];
        if (!machine.lines.empty()) return fail("machine {} allows no overtaking (lines)", quote(machine.source->id()));
    }
    return {};
}

/// For each machine, the lowest one of its stage.
Table<MachineIndex, MachineIndex> group_machines(const Problem& problem, const std::vector<OperationIndex>& open) {
    Table<MachineIndex, MachineIndex> groups;
    for (const MachineIndex machine : problem.machines.indices()) groups.add(machine);
    for (const OperationIndex operation : open) {
        for (const OptionIndex option : problem.operations[operation].options) {
            const MachineIndex one = groups[first_machine_of(problem, operation)];
            const MachineIndex other = groups[problem.options[option].machine];
            if (one != other) std::replace(groups.begin(), groups.end(), std::max(one, other), std::min(one, other));
        }
    }
    return groups;
}

struct StageDraft {
    std::vector<OperationIndex> operations;
    /// Of these, how many wait for a stage that has no place yet.
    std::int32_t waiting = 0;
};

}  // namespace

std::string name_of_step(const Problem& problem, OperationIndex index) {
    const Operation& operation = problem.operations[index];
    return fmt::format("step {} of order {}", quote(operation.step->id()),
                       quote(problem.orders[operation.order].source->id()));
}

Result<> require_plain_operation(const Problem& problem, OperationIndex index) {
    const Operation& operation = problem.operations[index];
    const auto refuse = [&](std::string_view feature) { return fail("{} {}", name_of_step(problem, index), feature); };
    if (operation.run) return refuse("has free lots (min_lot)");
    if (operation.predecessors.size() > 1 || operation.successors.size() > 1)
        return refuse("joins or forks branches (after)");
    if (!problem.orders[operation.order].after.empty()) return refuse("waits for another order (after)");
    for (const OptionIndex option : operation.options) {
        if (!problem.options[option].machine) return refuse("runs on no machine");
        if (!problem.options[option].also.empty()) return refuse("holds several machines (also)");
    }
    return {};
}

std::vector<OperationIndex> lay_history(TimedPlan& timed, const Plan& draft) {
    const Problem& problem = timed.problem();
    const auto is_open = [&](OperationIndex index) {
        const Operation& operation = problem.operations[index];
        return draft.selection[operation.order] == operation.routing && !operation.has_started() &&
               !timed.is_placed(index);
    };
    timed.reset(draft.selection);
    for (const Choice& choice : draft.choices) {
        if (is_open(choice.operation)) timed.place(choice);
    }
    for (const OperationIndex operation : problem.facts) {
        if (is_open(operation)) timed.place({operation, problem.operations[operation].options[0]});
    }
    std::vector<OperationIndex> open;
    for (const OperationIndex operation : problem.operations.indices()) {
        if (is_open(operation)) open.push_back(operation);
    }
    return open;
}

Plan complete_from(TimedPlan& timed, const Plan& draft) {
    return time_plan(timed, {draft.selection, draft.reasons, timed.choices()},
                     OrderFlags(timed.problem().orders.size()));
}

Result<> require_single_machine(const Problem& problem, const std::vector<OperationIndex>& open) {
    const auto refuse = [](std::string_view feature) {
        return fail("the method needs a single machine, but {}", feature);
    };
    for (const OperationIndex index : open) {
        if (const Result<> plain = require_plain_operation(problem, index); !plain)
            return refuse(plain.error().message);
        const Operation& operation = problem.operations[index];
        if (!operation.successors.empty()) {
            return refuse(
                fmt::format("order {} has several steps", quote(problem.orders[operation.order].source->id())));
        }
        const MachineIndex only = first_machine_of(problem, open.front());
        for (const OptionIndex option : operation.options) {
            if (problem.options[option].machine == only) continue;
            return refuse(fmt::format("the work is on several machines, such as {} and {}",
                                      name_of_machine(problem, only),
                                      name_of_machine(problem, problem.options[option].machine)));
        }
    }
    return {};
}

Result<std::vector<std::vector<OperationIndex>>> stages_of(const Problem& problem,
                                                           const std::vector<OperationIndex>& open) {
    const auto refuse = [](std::string_view feature) {
        return fail("the method needs a hybrid flow shop, but {}", feature);
    };
    for (const OperationIndex operation : open) {
        const Result<> fits =
            require_plain_operation(problem, operation).and_then([&] { return require_free_flow(problem, operation); });
        if (!fits) return refuse(fits.error().message);
    }
    const Table<MachineIndex, MachineIndex> groups = group_machines(problem, open);
    Table<MachineIndex, StageDraft> drafts(problem.machines.size());
    const auto stage_of = [&](OperationIndex operation) -> StageDraft& {
        return drafts[groups[first_machine_of(problem, operation)]];
    };
    for (const OperationIndex operation : open) {
        stage_of(operation).operations.push_back(operation);
        for (const OperationIndex later : problem.operations[operation].successors) {
            if (std::ranges::binary_search(open, later, std::less<>())) ++stage_of(later).waiting;
        }
    }

    std::vector<std::vector<OperationIndex>> stages;
    const auto is_next = [](const StageDraft& stage) { return !stage.operations.empty() && stage.waiting == 0; };
    for (auto next = std::ranges::find_if(drafts, is_next); next != drafts.end();
         next = std::ranges::find_if(drafts, is_next)) {
        stages.push_back(std::exchange(next->operations, {}));
        for (const OperationIndex operation : stages.back()) {
            for (const OperationIndex later : problem.operations[operation].successors) {
                if (std::ranges::binary_search(open, later, std::less<>())) --stage_of(later).waiting;
            }
        }
    }
    // What is left lies on a loop or behind one. Going back once for each machine ends on the loop.
    auto stuck = std::ranges::find_if(drafts, [](const StageDraft& stage) { return stage.waiting > 0; });
    if (stuck == drafts.end()) return stages;
    const auto comes_from_loop = [&](OperationIndex operation) {
        const std::span<const OperationIndex> earlier = problem.operations[operation].predecessors;
        return !earlier.empty() && std::ranges::binary_search(open, earlier[0], std::less<>()) &&
               stage_of(earlier[0]).waiting > 0;
    };
    OperationIndex culprit = *std::ranges::find_if(stuck->operations, comes_from_loop);
    for (std::int32_t steps = 0; steps < problem.machines.size(); ++steps)
        culprit =
            *std::ranges::find_if(stage_of(problem.operations[culprit].predecessors[0]).operations, comes_from_loop);
    return refuse(fmt::format("the routes do not all flow one way: they return to the stage of {}, as in {}",
                              name_of_machine(problem, first_machine_of(problem, culprit)),
                              name_of_step(problem, culprit)));
}

}  // namespace takt
