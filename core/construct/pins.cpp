#include "core/construct/pins.h"

#include <ranges>

#include "core/construct/pass.h"

namespace takt {
namespace {

/// For each operation that a pin depends on, the latest start that could keep the pin. kNever for the others.
Table<OperationIndex, Time> latest_starts(const Problem& problem, const Plan& plan) {
    Table<OperationIndex, Time> latest(problem.operations.size(), kNever);
    Table<OrderIndex, Time> latest_ends(problem.orders.size(), kNever);
    for (const Choice& choice : std::views::reverse(plan.choices)) {
        const Operation& operation = problem.operations[choice.operation];
        Time end = latest_ends[operation.order];
        for (const OperationIndex later : operation.successors) {
            if (latest[later] < kNever)
                end = std::min(end, latest[later] - operation.min_wait - operation.transfer_out);
        }
        Time& start = latest[choice.operation];
        if (end < kNever) start = end - problem.least_work(choice.operation);
        if (operation.pinned_start == operation.release) start = operation.pinned_start;
        for (const OrderIndex earlier : problem.orders[operation.order].after) {
            latest_ends[earlier] = std::min(latest_ends[earlier], start);
        }
    }
    return latest;
}

enum class SkeletonOrder : std::uint8_t { kAsPlanned, kMostUrgentFirst };

/// Also counts the pins that have passed or that a release rules out, which every plan misses.
Skeleton plan_skeleton(TimedPlan& timed, const Plan& plan, SkeletonOrder order) {
    const Problem& problem = timed.problem();
    const Table<OperationIndex, Time> latest = latest_starts(problem, plan);
    std::vector<Choice> list = plan.choices;
    for (Choice& choice : list)
        choice = {choice.operation, order == SkeletonOrder::kAsPlanned ? choice.option : OptionIndex()};
    if (order == SkeletonOrder::kMostUrgentFirst)
        std::ranges::stable_sort(list, {}, [&](const Choice& choice) { return latest[choice.operation]; });
    const Wishes wishes(problem, list);

    timed.reset(plan.selection);
    Units units(timed, OrderFlags(problem.orders.size(), 1), wishes.ranks);
    Table<UnitIndex, std::uint8_t> needed(units.indices().size());
    for (const Choice& choice : std::views::reverse(plan.choices)) {
        const Operation& operation = problem.operations[choice.operation];
        const UnitIndex unit = units.unit_of(choice.operation);
        const auto is_needed = [&](OperationIndex later) { return needed[units.unit_of(later)] != 0; };
        if (latest[choice.operation] < kNever || units.is_under_way(unit) || operation.status == Status::kSettingUp ||
            std::ranges::any_of(operation.successors, is_needed)) {
            needed[unit] = 1;
        }
    }
    Pass pass(timed, units, wishes);
    pass.restrict_to(std::move(needed));
    RankPicker picker(units, wishes.ranks);
    pass.run(picker);

    Skeleton skeleton = skeleton_in(timed);
    for (const Choice& choice : plan.choices) {
        if (problem.operations[choice.operation].pinned_start < kNever && !timed.is_placed(choice.operation))
            ++skeleton.missed_pins;
    }
    return skeleton;
}

/// The plan's list, with the skeleton's machines, and its operations no further down than their latest starts.
std::vector<Choice> list_for_pins(const TimedPlan& timed, const std::vector<Choice>& list,
                                  const Table<OperationIndex, Time>& starts, const Skeleton& skeleton) {
    std::vector<std::pair<Time, Choice>> keyed;
    Table<OperationIndex, std::size_t> positions(timed.problem().operations.size());
    Time reached = kLongAgo;
    for (const Choice& choice : list) {
        positions[choice.operation] = keyed.size();
        // A pinned start in the far future says nothing about the work around it.
        if (timed.problem().operations[choice.operation].pinned_start >= kNever)
            reached = std::max(reached, starts[choice.operation]);
        keyed.emplace_back(reached, choice);
    }
    for (const Choice& choice : skeleton.choices) {
        auto& [key, listed] = keyed[positions[choice.operation]];
        key = std::min(key, skeleton.latest[choice.operation].free_by);
        listed = choice;
    }
    std::ranges::stable_sort(keyed, {}, &std::pair<Time, Choice>::first);
    std::vector<Choice> sorted(keyed.size());
    std::ranges::transform(keyed, sorted.begin(), &std::pair<Time, Choice>::second);
    return sorted;
}

/// True if all the work found a place.
bool place_around(TimedPlan& timed, const Selection& selection, const std::vector<Choice>& list, PinGuard guard) {
    Wishes wishes(timed.problem(), list);
    wishes.keeps_machines = true;
    timed.reset(selection);
    Units units(timed, OrderFlags(timed.problem().orders.size(), 1), wishes.ranks);
    Pass pass(timed, units, wishes);
    pass.guard(guard);
    RankPicker picker(units, wishes.ranks);
    return pass.run(picker).empty();
}

}  // namespace

void keep_pins(TimedPlan& timed, Plan& plan) {
    const Problem& problem = timed.problem();
    const auto could_be_kept = [&](const Choice& choice) {
        const Operation& operation = problem.operations[choice.operation];
        return operation.has_firm_pin() && timed.timing(choice.operation).start != operation.pinned_start;
    };
    if (std::ranges::none_of(plan.choices, could_be_kept)) return;
    const std::vector<Choice> list = plan.choices;
    Table<OperationIndex, Time> starts(problem.operations.size());
    for (const Choice& choice : list) starts[choice.operation] = timed.timing(choice.operation).start;
    // The plan's own machines and order disturb least, where they will do.
    Skeleton skeleton = plan_skeleton(timed, plan, SkeletonOrder::kAsPlanned);
    if (skeleton.missed_pins > 0) {
        Skeleton urgent = plan_skeleton(timed, plan, SkeletonOrder::kMostUrgentFirst);
        if (urgent.missed_pins < skeleton.missed_pins) skeleton = std::move(urgent);
    }

    const auto try_with = [&](PinGuard::Test test) {
        if (skeleton.missed_pins >= plan.cost.missed_pins) return false;
        const std::vector<Choice> wished = list_for_pins(timed, list, starts, skeleton);
        if (!place_around(timed, plan.selection, wished, PinGuard(timed, skeleton, test))) return false;
        if (const Cost cost = timed.cost(); cost.better_than(plan.cost)) {
            plan.choices = timed.choices();
            plan.cost = cost;
        }
        return true;
    };
    // Latest times know nothing of crews and stock, so the work for a pin that is still missed gets less time.
    constexpr int kMostRounds = 6;
    for (int round = 0; round < kMostRounds && try_with(PinGuard::Test::kLatestTimes); ++round) {
        if (!skeleton.hurry_missed_pins(timed)) break;
    }
    constexpr std::size_t kMostOperationsTimed = 500'000;
    if (list.size() * skeleton.choices.size() <= kMostOperationsTimed) try_with(PinGuard::Test::kTiming);
}

}  // namespace takt
