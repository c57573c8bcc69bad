#include "core/search/list/idle_time.h"

namespace takt {

IdleTime::IdleTime(const Problem& problem, const Targets& targets, std::size_t fixed)
    : problem_(problem),
      fixed_(fixed),
      targets_(problem.operations.size()),
      options_(problem.operations.size()),
      starts_(problem.operations.size()) {
    for (const OperationIndex operation : problem.operations.indices()) {
        targets_[operation] = date_of(problem.orders[problem.operations[operation].order]);
    }
    for (const Batch batch : targets.batches()) {
        const Time target = targets.of(batch, nullptr);
        for (const OperationIndex operation : batch) targets_[operation] = target > kLongAgo ? target : kNever;
    }
}

void IdleTime::settle(std::vector<Choice>& list, std::span<const Choice> before, Random& random) {
    const auto first = static_cast<std::size_t>(std::ranges::mismatch(list, before).in1 - list.begin());
    const auto last = static_cast<std::size_t>(
        list.rend() - std::mismatch(list.rbegin(), list.rend(), before.rbegin(), before.rend()).first);
    touched_.assign(problem_.lots.size());
    // Those just before the change may now have room to come closer.
    const auto reach = static_cast<std::size_t>(random.chance(0.5) ? 0 : 12 * random.exponential());
    for (std::size_t position = first - std::min(first, reach); position < last; ++position) {
        touched_[problem_.operations[list[position].operation].lot] = 1;
    }
    for (const Choice& choice : list) {
        options_[choice.operation] = choice.option ? choice.option : problem_.operations[choice.operation].options[0];
        starts_[choice.operation] = kNever;
    }
    next_.assign(problem_.machines.size());
    for (std::size_t position = list.size(); position-- > fixed_;) {
        Choice& choice = list[position];
        const Operation& operation = problem_.operations[choice.operation];
        if (operation.pinned_start < kNever) {
            starts_[choice.operation] = operation.release;
        } else {
            const bool aims = touched_[operation.lot] != 0 || choice.not_before == kLongAgo;
            const Time latest = latest_start(choice, aims ? targets_[choice.operation] : kNever);
            const bool has_aim = !aims || targets_[choice.operation] < kNever;
            starts_[choice.operation] = aims ? latest : std::min(latest, choice.not_before);
            choice.not_before = has_aim ? starts_[choice.operation] : kLongAgo;
        }
        note_start(choice);
    }
}

Time IdleTime::clear_by(MachineIndex machine, SetupState state) const {
    const Next& next = next_[machine];
    if (next.begin >= kNever) return kNever;
    const Seconds setup =
        problem_.setup(machine, next.own_setup, state, problem_.operations[next.operation].setup_state).time;
    if (setup == 0 || next.begin <= problem_.now) return next.begin;
    return std::min(next.begin, next.setup_time->start_at(next.setup_time->worked_by(next.begin) - setup));
}

Time IdleTime::latest_start(const Choice& choice, Time target) const {
    const Operation& operation = problem_.operations[choice.operation];
    const Option& option = problem_.options[options_[choice.operation]];
    Time finish = target;
    for (const OperationIndex later : operation.successors) {
        if (starts_[later] < kNever) finish = std::min(finish, starts_[later] - operation.min_wait);
    }
    problem_.for_each_machine(
        option, [&](MachineIndex machine) { finish = std::min(finish, clear_by(machine, operation.setup_state)); });
    Time start = finish < kNever ? latest_open_start(operation, option, finish, problem_.now) : kNever;
    // Until this operation starts, the lot stands in the machine before.
    for (const OperationIndex index : operation.predecessors) {
        const Operation& earlier = problem_.operations[index];
        const MachineIndex machine = options_[index] ? problem_.options[options_[index]].machine : MachineIndex();
        if (machine && (earlier.transfer_out > 0 || problem_.machines[machine].has_buffer)) {
            start = std::min(start, clear_by(machine, earlier.setup_state));
        }
    }
    return std::max(start, problem_.now);
}

void IdleTime::note_start(const Choice& choice) {
    const Time start = starts_[choice.operation];
    if (start >= kNever) return;
    const Option& option = problem_.options[options_[choice.operation]];
    const Time begin = start - problem_.operations[choice.operation].transfer_in;
    if (option.machine) next_[option.machine] = {choice.operation, option.setup, option.setup_time, begin};
    for (const AuxiliaryIndex index : option.also) {
        const Auxiliary& auxiliary = problem_.auxiliaries[index];
        next_[auxiliary.machine] = {choice.operation, 0, auxiliary.setup_time, begin};
    }
}

}  // namespace takt
