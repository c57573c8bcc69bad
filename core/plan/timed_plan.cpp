#include "core/plan/timed_plan.h"

#include "core/plan/objective.h"

namespace takt {

TimedPlan::TimedPlan(const Problem& problem)
    : problem_(problem),
      timings_(problem.operations.size()),
      positions_(problem.operations.size()),
      auxiliary_setups_(problem.auxiliaries.size()),
      machines_(problem.machines.size()),
      resources_(problem),
      stocks_(problem),
      lines_(problem, chosen_, trail_) {}

Outcome TimedPlan::load(const Plan& plan) {
    reset(plan.selection);
    for (const Choice& choice : plan.choices) {
        prefetch_ahead(problem_, plan.choices, choice);
        if (const Outcome outcome = place(choice); !outcome) return outcome;
    }
    return unfinished_run();
}

Outcome TimedPlan::place(const Choice& choice) {
    const std::size_t position = choices_.size();
    choices_.push_back(choice);
    std::size_t reach = position;
    Outcome outcome = time_pending(reach);
    reaches_.push_back(reach);
    if (outcome) return outcome;
    if (reach < position) outcome = {.obstacle = Obstacle::kMaxWait};
    outcome.choice = choice;
    rewind(position);
    return outcome;
}

Outcome TimedPlan::time_pending(std::size_t& reach) {
    for (int delays = 0; marks_.size() < choices_.size();) {
        const Choice& choice = choices_[marks_.size()];
        const Probe next = probe(choice);
        if (!next.outcome) return next.outcome;
        const Choice delay = needed_delay(problem_.operations[choice.operation], next.timing.start);
        if (!delay.operation) {
            positions_[choice.operation] = static_cast<std::int32_t>(marks_.size());
            marks_.push_back({trail_.size(), resources_.mark(), stocks_.mark()});
            commit(choice, next);
            continue;
        }
        if (++delays > most_delays_ || delay.not_before >= kNever) return {.obstacle = Obstacle::kMaxWait};
        floors_[delay.operation] = delay.not_before;
        reach = std::min<std::size_t>(reach, positions_[delay.operation]);
        undo_to(positions_[delay.operation]);
    }
    return {};
}

/// The predecessor that would wait too long for this start, if any, and the earliest start at which it might not.
Choice TimedPlan::needed_delay(const Operation& operation, Time start) const {
    for (const OperationIndex index : operation.predecessors) {
        const Operation& earlier = problem_.operations[index];
        const Time least_end = start - earlier.transfer_out - earlier.max_wait;
        if (timings_[index].end >= least_end || earlier.has_started()) continue;
        const Option& option = problem_.options[chosen_[index]];
        const WorkingTime& time = *option.run_time;
        const Time floor = option.work > 0 ? time.start_at(time.worked_by(least_end - 1) + 1 - option.work) : least_end;
        return {index, chosen_[index], std::max(floor, timings_[index].start + 1)};
    }
    return {};
}

void TimedPlan::undo_to(std::size_t size) {
    if (size >= marks_.size()) return;
    trail_.undo_to(marks_[size].trail);
    resources_.undo_to(marks_[size].resources);
    stocks_.undo_to(marks_[size].stocks);
    marks_.resize(size);
}

void TimedPlan::rewind(std::size_t size) {
    std::size_t untouched = size;
    for (std::size_t position = choices_.size(); position-- > untouched;) {
        untouched = std::min(untouched, reaches_[position]);
        floors_[choices_[position].operation] = kLongAgo;
    }
    undo_to(untouched);
    const std::vector<Choice> again(choices_.begin() + static_cast<std::ptrdiff_t>(untouched),
                                    choices_.begin() + static_cast<std::ptrdiff_t>(size));
    choices_.resize(untouched);
    reaches_.resize(untouched);
    // They fitted before, whatever the most_delays was then.
    const int most_delays = std::exchange(most_delays_, INT32_MAX);
    for (const Choice& choice : again) place(choice);
    most_delays_ = most_delays;
}

Timing TimedPlan::auxiliary_timing(OperationIndex operation, AuxiliaryIndex auxiliary) const {
    const Timing& main = timings_[operation];
    const Seconds duration = problem_.auxiliaries[auxiliary].duration;
    const Time leave = duration < kNever ? main.start + duration : main.leave;
    const Interval setup = auxiliary_setups_[auxiliary];
    return {setup.start, setup.end, main.start, std::min(main.end, leave), leave};
}

Outcome TimedPlan::unfinished_run() const {
    if (problem_.runs.empty()) return {};
    for (const MachineIndex machine : problem_.machines.indices()) {
        if (machines_[machine].run_short <= 0) continue;
        OperationIndex last = machines_[machine].last;
        // Running work cannot give way, so the blame goes to a lot that should have followed it.
        for (const Choice& choice : choices_) {
            const bool is_better = problem_.operations[last].has_started();
            if (is_better && problem_.operations[choice.operation].run == problem_.operations[last].run)
                last = choice.operation;
        }
        return {Obstacle::kShortRun, {last, chosen_[last]}, problem_.operations[last].order, machine};
    }
    return {};
}

Cost TimedPlan::cost() const {
    const Weights& weights = problem_.weights;
    Cost cost{.missed_pins = totals_.missed_pins, .exceeded_waits = totals_.exceeded_waits};
    Seconds max_lateness = kLongAgo;
    for (const OrderIndex index : problem_.orders.indices()) {
        const Order& order = problem_.orders[index];
        if (!selection_[index]) {
            cost.unplanned += order.source->hold() ? 0 : 1;
            continue;
        }
        const Time end = orders_[index].end;
        cost.past_deadline += time_past_deadline(order, end);
        cost.objective += order_cost(weights, order, end);
        if (order.due < kNever) max_lateness = std::max(max_lateness, end - order.due);
    }
    if (max_lateness > kLongAgo) cost.objective += weights.max_lateness * static_cast<double>(max_lateness);
    cost.objective += weights.makespan * static_cast<double>(totals_.end - problem_.now) +
                      weights.setup_time * static_cast<double>(totals_.setup) +
                      weights.machine_time * static_cast<double>(totals_.setup + totals_.work);
    if (weights.cost > 0) {
        cost.objective += weights.cost * (totals_.changeover_cost + resources_.cost() + stocks_.cost(totals_.end));
    }
    return cost;
}

}  // namespace takt
