#include "core/construct/stage_pairs.h"

#include "core/construct/shop_shape.h"

namespace takt {
namespace {

struct Arrival {
    TaskIndex task;
    Time time = 0;
};

/// Of the machines that the lots can use.
MachineIndex first_free_machine(const Board& board, const std::vector<Arrival>& lots) {
    const Problem& problem = board.problem();
    std::pair<Time, std::int32_t> first{kNever, INT32_MAX};
    for (const Arrival& lot : lots) {
        for (const OptionIndex option : problem.tasks[lot.task].options) {
            const MachineIndex machine = problem.options[option].machine;
            // One that is down or closed is not free.
            const Time free = problem.machines[machine].open->run(board.free_at(machine), 1).start;
            first = std::min(first, {free, machine.value});
        }
    }
    return {first.second};
}

/// With no option if the board takes none of the lots that have arrived.
Choice shortest_completion(const Board& board, const std::vector<Arrival>& lots, Time clock) {
    Finish best;
    for (const Arrival& lot : lots) {
        if (lot.time > clock) continue;
        const Finish finish = earliest_finish(board, lot.task);
        if (!best.choice.task || finish.end < best.end) best = finish;
    }
    return best.choice;
}

Choice longest_setup_and_work(const Board& board, const std::vector<Arrival>& lots) {
    const Problem& problem = board.problem();
    const MachineIndex machine = first_free_machine(board, lots);
    Choice best;
    Seconds longest = -1;
    for (const Arrival& lot : lots) {
        const OptionIndex option = problem.option_on(lot.task, machine);
        if (!option) continue;
        const Board::Probe probe = board.probe({lot.task, option});
        const Seconds length = probe.setup.time + problem.options[option].work;
        if (!probe.outcome || length <= longest) continue;
        longest = length;
        best = {lot.task, option};
    }
    return best;
}

void pair_stage(Board& board, const std::vector<TaskIndex>& tasks, PairRule rule) {
    std::vector<Arrival> lots;
    lots.reserve(tasks.size());
    for (const TaskIndex task : tasks) lots.push_back({task, arrival_of(board, task)});
    const Time last_arrival = std::ranges::max(lots, {}, &Arrival::time).time;
    while (!lots.empty()) {
        Time clock = std::ranges::min(lots, {}, &Arrival::time).time;
        if (rule == PairRule::kShortestInQueue) clock = std::max(clock, board.free_at(first_free_machine(board, lots)));
        Choice choice;
        if (rule == PairRule::kThenLongest && clock >= last_arrival) choice = longest_setup_and_work(board, lots);
        if (!choice.task) choice = shortest_completion(board, lots, clock);
        if (choice.option) board.place(choice);
        lots.erase(std::ranges::find(lots, choice.task, &Arrival::task));
    }
}

}  // namespace

Result<Plan> plan_stages_by_pairs(Board& board, const Plan& draft, PairRule rule) {
    return stages_of(board.problem(), lay_history(board, draft)).map([&](const auto& stages) {
        for (const std::vector<TaskIndex>& tasks : stages) pair_stage(board, tasks, rule);
        return complete_from(board, draft);
    });
}

Time arrival_of(const Board& board, TaskIndex task) {
    const Problem& problem = board.problem();
    Time arrival = problem.tasks[task].release;
    for (const TaskIndex earlier : problem.tasks[task].predecessors) {
        if (!board.is_placed(earlier)) return kNever;
        arrival = std::max(arrival, board.timing(earlier).end + problem.tasks[earlier].min_wait);
    }
    return board.materials_ready(problem.tasks[task], arrival);
}

Finish earliest_finish(const Board& board, TaskIndex task) {
    const Problem& problem = board.problem();
    Finish best{{task}};
    MachineIndex best_machine;
    for (const OptionIndex option : problem.tasks[task].options) {
        const Board::Probe probe = board.probe({task, option});
        const MachineIndex machine = problem.options[option].machine;
        if (!probe.outcome || std::tie(probe.timing.end, machine.value) >= std::tie(best.end, best_machine.value))
            continue;
        best = {{task, option}, probe.timing.end};
        best_machine = machine;
    }
    return best;
}

}  // namespace takt
