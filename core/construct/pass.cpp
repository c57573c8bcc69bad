#include "core/construct/pass.h"

#include "core/rules/minimum_lots/minimum_lots.h"
#include "core/rules/precedence/precedence.h"

namespace takt {

Wishes::Wishes(const Problem& problem, std::span<const Choice> list) {
    ranks.reserve(problem.operations.size());
    choices.reserve(problem.operations.size());
    for (const OperationIndex operation : problem.operations.indices()) {
        ranks.add(static_cast<std::int32_t>(list.size()) + operation.value);
        choices.add({operation});
    }
    std::int32_t rank = 0;
    for (const Choice& choice : list) {
        ranks[choice.operation] = rank++;
        choices[choice.operation] = choice;
    }
}

std::vector<Outcome> Pass::run(Picker& picker) {
    count_predecessors(picker);
    do {
        while (const UnitIndex unit = picker.take()) {
            const std::uint64_t openings = timed_.openings();
            const std::span<const OperationIndex> operations = units_.operations(unit);
            if (const Outcome outcome = place_unit(operations, picker.option()); !outcome) {
                parked_.add(unit, outcome);
                continue;
            }
            release_successors(operations, picker);
            parked_.wake_after(operations, timed_.openings() != openings, picker);
            if (guard_ == nullptr) continue;
            for (const OperationIndex operation : operations) {
                if (guard_->leads_to_pin(operation)) parked_.wake_behind(operation, picker);
            }
        }
    } while (parked_.wake_overlooked(picker) || place_a_single_step(picker));

    std::vector<Outcome> stuck;
    for (const ParkedUnits::Entry& parked : parked_.all()) stuck.push_back(parked.outcome);
    if (const Outcome run = timed_.unfinished_run(); !run && stuck.empty()) stuck.push_back(run);
    // Bundles that wait for each other are never even tried.
    for (const UnitIndex unit : units_.indices()) {
        if (!stuck.empty() || waiting_[unit] == 0) continue;
        stuck.push_back({.obstacle = &kEarlierWorkOpen, .choice = {units_.operations(unit).front()}});
    }
    return stuck;
}

void Pass::count_predecessors(Picker& picker) {
    waiting_.assign(units_.indices().size());
    for (const UnitIndex unit : units_.indices()) {
        for (const OperationIndex operation : units_.operations(unit)) {
            for (const OperationIndex earlier : timed_.problem().operations[operation].predecessors) {
                if (!timed_.is_placed(earlier) && units_.unit_of(earlier) != unit) ++waiting_[unit];
            }
        }
        if (!allowed_.empty() && allowed_[unit] == 0) ++waiting_[unit];
        if (waiting_[unit] == 0) picker.offer(unit);
    }
}

void Pass::release_successors(std::span<const OperationIndex> placed, Picker& picker) {
    for (const OperationIndex operation : placed) {
        for (const OperationIndex later : timed_.problem().operations[operation].successors) {
            const UnitIndex unit = units_.unit_of(later);
            if (unit != units_.unit_of(operation) && --waiting_[unit] == 0) picker.offer(unit);
        }
    }
}

bool Pass::place_a_single_step(Picker& picker) {
    std::vector<ParkedUnits::Entry> stuck = parked_.all();
    if (std::ranges::any_of(stuck, &Outcome::is_final, &ParkedUnits::Entry::outcome)) return false;
    std::ranges::stable_partition(stuck, [&](const auto& parked) { return units_.is_under_way(parked.unit); });
    for (const ParkedUnits::Entry& parked : stuck) {
        const std::span<const OperationIndex> operations = units_.operations(parked.unit);
        if (operations.size() == 1 || !place_unit(operations.first(1))) continue;
        units_.drop_first(parked.unit);
        release_successors(operations.first(1), picker);
        parked_.clear();
        for (const ParkedUnits::Entry& waiting : stuck) picker.offer(waiting.unit);
        return true;
    }
    return false;
}

Outcome Pass::place_unit(std::span<const OperationIndex> operations, OptionIndex first_option) {
    first_option_ = first_option;
    retries_ = 32 + 2 * static_cast<int>(operations.size());
    return place_from(operations, 0);
}

// NOLINTNEXTLINE(misc-no-recursion): one level for each operation of a unit.
Outcome Pass::place_from(std::span<const OperationIndex> operations, std::size_t next) {
    if (next == operations.size()) return guard_ != nullptr ? guard_->admits(operations) : Outcome();
    const Problem& problem = timed_.problem();
    Choice choice = wishes_.choices[operations[next]];
    const Operation& operation = problem.operations[choice.operation];
    if (next == 0 && first_option_) choice.option = first_option_;
    if (operation.options.size() == 1) choice.option = operation.options[0];
    if (const Outcome open_run = operation.run ? timed_.unfinished_run() : Outcome(); !open_run) {
        const OptionIndex there = problem.option_on(choice.operation, open_run.machine);
        if (there && problem.operations[open_run.choice.operation].run == operation.run) choice.option = there;
    }
    const OptionIndex wished = choice.option;
    const std::size_t size = timed_.choices().size();
    Outcome failure;
    // NOLINTNEXTLINE(misc-no-recursion)
    const auto attempt = [&](OptionIndex option) {
        const Intake intake = option == wished && wishes_.keeps_machines ? choice.intake : Intake::kAsRulesHaveIt;
        Outcome outcome = timed_.place({choice.operation, option, choice.not_before, intake});
        if (outcome) outcome = place_from(operations, next + 1);
        if (outcome) return true;
        timed_.rewind(size);
        --retries_;
        // An obstacle that may pass is the better news.
        if (failure || (failure.is_final() && !outcome.is_final())) failure = outcome;
        return false;
    };

    if (next > 0 && operation.run) {
        const MachineIndex machine = problem.options[timed_.option(operations[next - 1])].machine;
        const OptionIndex same = problem.option_on(choice.operation, machine);
        if (!same) return {.obstacle = &kShortRun, .choice = choice, .machine = machine};
        return attempt(same) ? Outcome() : failure;
    }
    if (wished && attempt(wished)) return {};
    const bool waits = wished && wishes_.keeps_machines && operations.size() == 1 && !failure.is_final();
    if (waits || operation.options.size() == 1) return failure;
    for (const OptionIndex option : options_by_merit(choice)) {
        if (option != wished && (failure || next == 0 || retries_ > 0) && attempt(option)) return {};
    }
    return failure;
}

/// By end, with setups and work counted once more for the others whom they hold up.
std::vector<OptionIndex> Pass::options_by_merit(Choice choice) const {
    const Problem& problem = timed_.problem();
    std::vector<std::pair<Time, std::int32_t>> merits;
    for (const OptionIndex option : problem.operations[choice.operation].options) {
        const TimedPlan::Probe probe = timed_.probe({choice.operation, option, choice.not_before});
        const Seconds taken = probe.setup.time + probe.work;
        merits.emplace_back(probe.outcome ? probe.timing.end + taken : kNever, option.value);
    }
    std::ranges::sort(merits);
    std::vector<OptionIndex> options;
    options.reserve(merits.size());
    for (const auto& merit : merits) options.push_back({merit.second});
    return options;
}

}  // namespace takt
