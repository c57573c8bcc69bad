#include "core/construct/pass.h"

namespace takt {

Wishes::Wishes(const Problem& problem, std::span<const Choice> list) {
    ranks.reserve(problem.tasks.size());
    choices.reserve(problem.tasks.size());
    for (const TaskIndex task : problem.tasks.indices()) {
        ranks.add(static_cast<std::int32_t>(list.size()) + task.value);
        choices.add({task});
    }
    std::int32_t rank = 0;
    for (const Choice& choice : list) {
        ranks[choice.task] = rank++;
        choices[choice.task] = choice;
    }
}

void Pass::guard(const PinGuard& guard) {
    const Problem& problem = board_.problem();
    guard_ = &guard;
    guarded_machines_.assign(problem.machines.size());
    guarded_tasks_.assign(problem.tasks.size());
    for (const Choice& choice : guard.skeleton) {
        guarded_tasks_[choice.task] = 1;
        problem.for_each_machine(problem.options[choice.option],
                                 [&](MachineIndex machine) { guarded_machines_[machine] = 1; });
    }
}

std::vector<Outcome> Pass::run(Picker& picker) {
    count_predecessors(picker);
    do {
        while (const UnitIndex unit = picker.take()) {
            const std::uint64_t openings = board_.openings();
            const Outcome outcome = place_unit(units_.tasks(unit));
            if (!outcome) {
                parked_.push_back({unit, outcome});
                continue;
            }
            release_successors(units_.tasks(unit), picker);
            if (parked_.empty() || (board_.openings() == openings && !is_guarded(units_.tasks(unit).front()))) continue;
            std::erase_if(parked_, [&](const Parked& parked) {
                if (!parked.outcome.is_final()) picker.offer(parked.unit);
                return !parked.outcome.is_final();
            });
        }
    } while (place_a_single_step(picker));

    std::vector<Outcome> stuck;
    stuck.reserve(parked_.size());
    for (const Parked& parked : parked_) stuck.push_back(parked.outcome);
    if (const Outcome run = board_.unfinished_run(); !run && stuck.empty()) stuck.push_back(run);
    // Bundles that wait for each other are never even tried.
    for (const UnitIndex unit : units_.indices()) {
        if (!stuck.empty() || waiting_[unit] == 0) continue;
        stuck.push_back({.obstacle = Obstacle::kPredecessor, .choice = {units_.tasks(unit).front()}});
    }
    return stuck;
}

void Pass::count_predecessors(Picker& picker) {
    waiting_.assign(units_.indices().size());
    for (const UnitIndex unit : units_.indices()) {
        for (const TaskIndex task : units_.tasks(unit)) {
            for (const TaskIndex earlier : board_.problem().tasks[task].predecessors) {
                if (!board_.is_placed(earlier) && units_.unit_of(earlier) != unit) ++waiting_[unit];
            }
        }
        if (!allowed_.empty() && allowed_[unit] == 0) ++waiting_[unit];
        if (waiting_[unit] == 0) picker.offer(unit);
    }
}

void Pass::release_successors(std::span<const TaskIndex> placed, Picker& picker) {
    for (const TaskIndex task : placed) {
        for (const TaskIndex later : board_.problem().tasks[task].successors) {
            const UnitIndex unit = units_.unit_of(later);
            if (unit != units_.unit_of(task) && --waiting_[unit] == 0) picker.offer(unit);
        }
    }
}

bool Pass::place_a_single_step(Picker& picker) {
    if (std::ranges::any_of(parked_, [](const Parked& parked) { return parked.outcome.is_final(); })) return false;
    std::ranges::stable_partition(parked_, [&](const Parked& parked) { return units_.is_under_way(parked.unit); });
    for (const Parked& parked : parked_) {
        const std::span<const TaskIndex> tasks = units_.tasks(parked.unit);
        if (tasks.size() == 1 || !place_unit(tasks.first(1))) continue;
        units_.drop_first(parked.unit);
        release_successors(tasks.first(1), picker);
        for (const Parked& waiting : std::exchange(parked_, {})) picker.offer(waiting.unit);
        return true;
    }
    return false;
}

Outcome Pass::place_unit(std::span<const TaskIndex> tasks) {
    retries_ = 32 + 2 * static_cast<int>(tasks.size());
    return place_from(tasks, 0);
}

// NOLINTNEXTLINE(misc-no-recursion): one level for each task of a unit.
Outcome Pass::place_from(std::span<const TaskIndex> tasks, std::size_t next) {
    if (next == tasks.size()) return guard_ != nullptr ? check_guard(tasks) : Outcome();
    const Problem& problem = board_.problem();
    Choice choice = wishes_.choices[tasks[next]];
    const Task& task = problem.tasks[choice.task];
    if (task.options.size() == 1) choice.option = task.options[0];
    if (const Outcome open_run = task.run ? board_.unfinished_run() : Outcome(); !open_run) {
        const OptionIndex there = problem.option_on(choice.task, open_run.machine);
        if (there && problem.tasks[open_run.choice.task].run == task.run) choice.option = there;
    }
    const OptionIndex wished = choice.option;
    const std::size_t size = board_.choices().size();
    Outcome failure;
    // NOLINTNEXTLINE(misc-no-recursion)
    const auto attempt = [&](OptionIndex option) {
        Outcome outcome = board_.place({choice.task, option, choice.not_before});
        if (outcome) outcome = place_from(tasks, next + 1);
        if (outcome) return true;
        board_.rewind(size);
        --retries_;
        // An obstacle that may pass is the better news.
        if (failure || (failure.is_final() && !outcome.is_final())) failure = outcome;
        return false;
    };

    if (next > 0 && task.run) {
        const MachineIndex machine = problem.options[board_.option(tasks[next - 1])].machine;
        const OptionIndex same = problem.option_on(choice.task, machine);
        if (!same) return {.obstacle = Obstacle::kShortRun, .choice = choice, .machine = machine};
        return attempt(same) ? Outcome() : failure;
    }
    if (wished && attempt(wished)) return {};
    const bool waits = wished && wishes_.keeps_machines && tasks.size() == 1 && !failure.is_final();
    if (waits || task.options.size() == 1) return failure;
    for (const OptionIndex option : options_by_merit(choice)) {
        if (option != wished && (failure || next == 0 || retries_ > 0) && attempt(option)) return {};
    }
    return failure;
}

/// By end, with setups and work counted once more for the others whom they hold up.
std::vector<OptionIndex> Pass::options_by_merit(Choice choice) const {
    const Problem& problem = board_.problem();
    std::vector<std::pair<Time, std::int32_t>> merits;
    for (const OptionIndex option : problem.tasks[choice.task].options) {
        const Board::Probe probe = board_.probe({choice.task, option, choice.not_before});
        const Seconds taken = probe.setup.time + problem.options[option].work;
        merits.emplace_back(probe.outcome ? probe.timing.end + taken : kNever, option.value);
    }
    std::ranges::sort(merits);
    std::vector<OptionIndex> options;
    options.reserve(merits.size());
    for (const auto& merit : merits) options.push_back({merit.second});
    return options;
}

Outcome Pass::check_guard(std::span<const TaskIndex> tasks) {
    const Problem& problem = board_.problem();
    bool may_interfere = false;
    for (const TaskIndex index : tasks) {
        const Task& task = problem.tasks[index];
        may_interfere |=
            is_guarded(index) || !task.demands.empty() || !task.draws.empty() || binds_successors(problem, task);
        problem.for_each_machine(problem.options[board_.option(index)], [&](MachineIndex machine) {
            may_interfere |= guarded_machines_[machine] != 0 || !problem.machines[machine].lines.empty();
        });
    }
    if (!may_interfere) return {};

    const std::size_t size = board_.choices().size();
    const auto fits = [&](const Choice& choice) { return board_.is_placed(choice.task) || board_.place(choice); };
    const bool is_safe = std::ranges::all_of(guard_->skeleton, fits) && board_.missed_pins() <= guard_->missed_pins;
    board_.rewind(size);
    return is_safe ? Outcome() : Outcome{.obstacle = Obstacle::kPinAtRisk, .choice = {tasks.front()}};
}

}  // namespace takt
