#include "core/planner/repair.h"

#include <optional>

#include "core/construct/build.h"
#include "core/construct/first_plan.h"
#include "core/planner/frozen.h"
#include "core/planner/insertion.h"

namespace takt {
namespace {

/// The work that has no usable place in the published plan.
struct FreshWork {
    TaskFlags tasks;
    OrderFlags orders;
    std::int32_t count = 0;
};

/// Work that is new, or released later than it was planned, and all that follows it. Left in its place, it would keep
/// its machine waiting.
FreshWork find_fresh_work(const Problem& problem, const Recalled& published) {
    FreshWork fresh{TaskFlags(problem.tasks.size()), OrderFlags(problem.orders.size())};
    for (const TaskIndex index : problem.tasks.indices()) {
        const Task& task = problem.tasks[index];
        if (task.has_started() || published.plan.selection[task.order] != task.routing) continue;
        const bool is_put_off = task.release > std::max(problem.now, published.timings[index].start);
        const auto is_fresh = [&](TaskIndex earlier) { return fresh.tasks[earlier] != 0; };
        if (published.has_row(index) && !is_put_off && std::ranges::none_of(task.predecessors, is_fresh)) continue;
        fresh.tasks[index] = 1;
        fresh.orders[task.order] = 1;
        ++fresh.count;
    }
    return fresh;
}

/// Tries the fresh work at several degrees of haste, and times each in full.
Plan best_insertion(Board& board, Recalled& published, FreshWork& fresh) {
    const Problem& problem = board.problem();
    std::optional<Plan> best;
    for (const double slack_share : {0.7, kIdleTimeOnly, 0.3, 0.0}) {
        Plan draft{published.plan.selection, published.plan.reasons,
                   insert_tasks(problem, published, fresh.tasks, slack_share)};
        Plan plan = follow(board, std::move(draft), fresh.orders);
        if (!best) {
            // An order that found no place is not tried again. With none left, the published order of the list stands.
            published.plan.selection = plan.selection;
            published.plan.reasons = plan.reasons;
            fresh = find_fresh_work(problem, published);
            if (fresh.count == 0) return follow(board, published.plan, fresh.orders);
        }
        if (!best || plan.cost.better_than(best->cost)) best = std::move(plan);
    }
    return std::move(*best);
}

}  // namespace

Plan repair_plan(Board& board, Recalled published) {
    const Problem& problem = board.problem();
    select_orders(problem, published.plan);
    std::erase_if(published.plan.choices, [&](const Choice& choice) {
        const Task& task = problem.tasks[choice.task];
        return published.plan.selection[task.order] != task.routing;
    });
    FreshWork fresh = find_fresh_work(problem, published);
    if (fresh.count == 0) return follow(board, std::move(published.plan), fresh.orders);

    Plan plan = best_insertion(board, published, fresh);
    // Insertion judges by published times, which say little once much of the work is new.
    constexpr std::int32_t kFewTasks = 50;
    if (fresh.count > kFewTasks && 4 * fresh.count > std::ssize(published.plan.choices)) {
        Plan dispatched = best_dispatch(board, {plan.selection, plan.reasons, frozen_choices(problem, published)});
        if (dispatched.cost.better_than(plan.cost) && keeps_frozen(problem, published, dispatched.choices)) {
            return dispatched;
        }
    }
    return plan;
}

}  // namespace takt
