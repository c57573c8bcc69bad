#include "core/construct/pin_guard.h"

#include <ranges>

#include "core/construct/units.h"

namespace takt {

const Obstacle kPinAtRisk{Obstacle::Kind::kInTheWay, [](const Problem& problem, const Outcome& outcome) {
                              return "would push out a pinned start" + on_machine(problem, outcome);
                          }};

Skeleton skeleton_in(const TimedPlan& timed) {
    const Problem& problem = timed.problem();
    Skeleton skeleton{timed.choices(), timed.missed_pins()};
    skeleton.latest = latest_times(timed, Table<OrderIndex, Time>(problem.orders.size(), kNever));
    skeleton.earliest.assign(problem.operations.size());
    for (const Choice& choice : timed.choices()) skeleton.earliest[choice.operation] = timed.timing(choice.operation);
    return skeleton;
}

bool Skeleton::hurry_missed_pins(const TimedPlan& timed) {
    const Problem& problem = timed.problem();
    OperationFlags is_hurried(problem.operations.size());
    Table<MachineIndex, std::uint8_t> hurries(problem.machines.size());
    bool has_slack = false;
    for (const Choice& choice : std::views::reverse(choices)) {
        const Operation& operation = problem.operations[choice.operation];
        const Timing& first = earliest[choice.operation];
        const Timing& placed = timed.timing(choice.operation);
        LatestTimes& last = latest[choice.operation];
        const MachineIndex machine = problem.options[choice.option].machine;
        const bool is_kept = first.start == operation.pinned_start;
        const bool is_late = is_kept ? placed.start != first.start
                                     : is_hurried[choice.operation] != 0 || (machine && hurries[machine] != 0);
        if (machine) hurries[machine] = is_late && placed.end > last.end ? 1 : 0;
        // The next round shifts other work too, so every pin gets a little more margin.
        constexpr Seconds kMargin = 10 * kMinute;
        if (last.free_by < kNever) last.free_by -= kMargin;
        if (!is_late) continue;
        for (const OperationIndex earlier : operation.predecessors) is_hurried[earlier] = 1;
        // A pin's own setup may have waited for its crew.
        const Seconds slack =
            is_kept ? 2 * (placed.start - first.start) : std::min(last.start, placed.start) - first.start;
        const Seconds cut = is_kept ? slack : last.start - first.start - slack / 2;
        has_slack = has_slack || cut > 0;
        last.free_by -= cut;
        if (!is_kept) last.start -= cut;
    }
    return has_slack;
}

PinGuard::PinGuard(TimedPlan& timed, const Skeleton& skeleton, Test test)
    : timed_(timed),
      problem_(timed.problem()),
      skeleton_(skeleton),
      test_(test),
      in_skeleton_(problem_.operations.size()),
      queues_(problem_.machines.size()) {
    for (const Choice& choice : std::views::reverse(skeleton.choices)) {
        in_skeleton_[choice.operation] = 1;
        problem_.for_each_machine(problem_.options[choice.option],
                                  [&](MachineIndex machine) { queues_[machine].push_back(choice); });
    }
}

Outcome PinGuard::admits(std::span<const OperationIndex> operations) {
    Outcome refusal{.obstacle = &kPinAtRisk, .choice = {operations.front()}};
    if (test_ == Test::kTiming) {
        const auto interferes = [&](OperationIndex operation) { return may_interfere(operation); };
        return std::ranges::none_of(operations, interferes) || keeps_pins_when_timed() ? Outcome() : refusal;
    }
    for (const OperationIndex operation : operations) {
        problem_.for_each_machine(problem_.options[timed_.option(operation)], [&](MachineIndex machine) {
            std::vector<Choice>& queue = queues_[machine];
            const auto is_settled = [&](const Choice& choice) {
                return timed_.is_placed(choice.operation) && std::ranges::count(operations, choice.operation) == 0;
            };
            while (!queue.empty() && is_settled(queue.back())) queue.pop_back();
            const bool is_its_turn = !queue.empty() && timed_.is_placed(queue.back().operation);
            if (!is_its_turn && !leaves_time_on(machine)) refusal.machine = machine;
        });
    }
    return refusal.machine ? refusal : Outcome();
}

bool PinGuard::leaves_time_on(MachineIndex machine) const {
    if (queues_[machine].empty()) return true;
    const Choice& next = queues_[machine].back();
    const LatestTimes& latest = skeleton_.latest[next.operation];
    return timed_.free_at(machine) <= free_by(problem_, next, latest, machine, timed_.setup_state(machine));
}

bool PinGuard::may_interfere(OperationIndex index) const {
    const Operation& operation = problem_.operations[index];
    bool found = leads_to_pin(index) || !operation.uses.empty() ||
                 problem_.options[timed_.option(index)].needs != nullptr || !operation.draws.empty() ||
                 binds_successors(problem_, operation);
    problem_.for_each_machine(problem_.options[timed_.option(index)], [&](MachineIndex machine) {
        found |= !queues_[machine].empty() || !problem_.machines[machine].lines.empty();
    });
    return found;
}

bool PinGuard::keeps_pins_when_timed() {
    const std::size_t size = timed_.choices().size();
    const auto fits = [&](const Choice& choice) { return timed_.is_placed(choice.operation) || timed_.place(choice); };
    const bool is_safe = std::ranges::all_of(skeleton_.choices, fits) && timed_.missed_pins() <= skeleton_.missed_pins;
    timed_.rewind(size);
    return is_safe;
}

}  // namespace takt
