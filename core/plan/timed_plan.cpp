#include "core/plan/timed_plan.h"

#include "core/plan/delays.h"
#include "core/plan/objective.h"
#include "core/rules/all_rules.h"
#include "core/rules/calendars/slot.h"

namespace takt {
namespace {

bool passes(const Outcome& outcome, TimedPlan::Probe& probe) {
    if (!outcome) probe.outcome = outcome;
    return static_cast<bool>(outcome);
}

}  // namespace

TimedPlan::TimedPlan(const Problem& problem)
    : problem_(problem), state_(problem), rules_(std::make_unique<AllRules>(state_)) {}

TimedPlan::~TimedPlan() = default;

void TimedPlan::reset(const Selection& selection) {
    const std::int32_t count = problem_.operations.size();
    for (const OperationIndex index : problem_.operations.since(std::exchange(met_, count))) {
        rules_->meet(problem_, problem_.operations[index]);
    }
    // Stock costs something even while there is no work.
    if (count == 0) rules_->meet(problem_, {});
    revision_ = problem_.revision;
    choices_.clear();
    reaches_.clear();
    marks_.clear();
    positions_.resize(count);
    floors_.assign(count, kLongAgo);
    setup_time_ = work_time_ = 0;
    changeover_cost_ = 0;

    state_.selection = selection;
    state_.chosen.assign(count);
    state_.timings.resize(count);
    state_.end = problem_.now;
    state_.machines.resize(problem_.machines.size());
    for (const MachineIndex machine : problem_.machines.indices()) {
        state_.machines[machine] = {problem_.now, problem_.machines[machine].set_up_for};
    }
    state_.orders.resize(problem_.orders.size());
    for (const OrderIndex order : problem_.orders.indices()) {
        // An order that is not planned never ends.
        const std::int32_t open = selection[order] ? problem_.routings[selection[order]].unfinished : 1;
        state_.orders[order] = {open, problem_.orders[order].done_by};
    }
    place_facts();
    state_.trail.clear();
}

void TimedPlan::place_facts() {
    for (const OperationIndex index : problem_.facts) {
        const Operation& operation = problem_.operations[index];
        if (operation.status != Status::kDone) break;
        state_.chosen[index] = operation.options[0];
        state_.timings[index] = {.end = operation.fact.end, .leave = operation.fact.end};
    }
    rules_->each([](auto& rule) { rule.reset(); });
    for (const OperationIndex index : problem_.facts) {
        const Operation& operation = problem_.operations[index];
        if (operation.status == Status::kRunning) {
            const auto [start, end] = operation.fact;
            state_.chosen[index] = operation.options[0];
            state_.timings[index] = {start, start, start, end, end};
            rules_->each([&](auto& rule) { rule.book_running(index); });
            occupy_and_finish(index);
        } else if (operation.status == Status::kSettingUp && state_.selection[operation.order]) {
            rules_->each([&](auto& rule) { rule.book_begun_setup(index); });
        }
    }
    rules_->each([](auto& rule) { rule.after_facts(); });
}

Outcome TimedPlan::load(const Plan& plan) {
    if (revision_ != problem_.revision || state_.selection != plan.selection) reset(plan.selection);
    const auto changed = std::ranges::mismatch(plan.choices, choices_).in1;
    // Undoing costs about half as much as timing.
    const bool starts_afresh = 3 * (changed - plan.choices.begin()) < std::ssize(choices_);
    if (starts_afresh) {
        reset(plan.selection);
    } else {
        rewind(changed - plan.choices.begin());
    }
    for (const Choice& choice : std::span(plan.choices).subspan(choices_.size())) {
        prefetch_ahead(problem_, plan.choices, choice);
        if (const Outcome outcome = place(choice); !outcome) return outcome;
    }
    return unfinished_run();
}

Attempt TimedPlan::attempt_of(const Choice& choice) const {
    const Operation& operation = problem_.operations[choice.operation];
    const Option& option = problem_.options[choice.option];
    return {choice, operation, option, {&operation, &option, choice.not_before, problem_.now}, problem_.now};
}

TimedPlan::Probe TimedPlan::probe(const Choice& choice) const {
    Attempt attempt = attempt_of(choice);
    Probe found = probe(attempt);
    found.outcome.choice = choice;
    return found;
}

TimedPlan::Probe TimedPlan::probe(Attempt& attempt) const {
    ++work_done_;
    Probe probe;
    if (!rules_->all([&](const auto& rule) { return passes(rule.hold_back(attempt), probe); })) return probe;
    attempt.own_ready = attempt.request.ready;
    attempt.request.ready = std::max(attempt.own_ready, floors_[attempt.choice.operation]);
    if (!rules_->all([&](const auto& rule) { return !rule.join(attempt, probe.timing); })) return probe;
    probe.work = attempt.option.work;
    do {
        if (!ask_machines(attempt, probe)) return probe;
        find_slot(attempt, probe);
    } while (probe.outcome && !rules_->all([&](const auto& rule) { return !rule.revise(attempt, probe.timing); }));
    return probe;
}

bool TimedPlan::ask_machines(Attempt& attempt, Probe& probe) const {
    const Operation& operation = attempt.operation;
    const Option& option = attempt.option;
    SlotRequest& request = attempt.request;
    const auto is_admitted = [&](MachineIndex machine, Seconds setup, Time& free) {
        free = state_.machines[machine].free;
        return rules_->all([&](const auto& rule) { return passes(rule.admit(attempt, machine, setup, free), probe); });
    };
    if (option.machine) {
        probe.setup = problem_.setup(option.machine, option.setup, setup_state(option.machine), operation.setup_state);
        rules_->each([&](const auto& rule) { rule.add_setup(attempt, option.machine, probe.setup.time); });
        request.setup = probe.setup.time;
        if (!is_admitted(option.machine, request.setup, request.free)) return false;
    }
    if (operation.status == Status::kSettingUp) {
        // It may turn out to need longer than it seemed to when it was booked.
        begun_setup_ = state_.timings[attempt.choice.operation];
        if (request.setup > 0)
            begun_setup_.setup_end =
                std::max(begun_setup_.setup_end, option.setup_time->run(begun_setup_.setup_start, request.setup).end);
        request.fixed_setup = &begun_setup_;
    }
    also_.clear();
    for (const AuxiliaryIndex index : option.also) {
        const MachineIndex machine = problem_.auxiliaries[index].machine;
        AuxiliaryRequest& also = also_.emplace_back();
        also.setup = problem_.setup(machine, 0, setup_state(machine), operation.setup_state).time;
        rules_->each([&](const auto& rule) { rule.add_setup(attempt, machine, also.setup); });
        if (!is_admitted(machine, also.setup, also.free)) return false;
    }
    request.also = also_;
    return true;
}

void TimedPlan::find_slot(const Attempt& attempt, Probe& probe) const {
    const Operation& operation = attempt.operation;
    const auto by_calendars = [&](const SlotRequest& request, Outcome& refusal) {
        return earliest_slot(problem_, request,
                             [&](const Stretch& stretch) { return next_start(request, stretch, refusal); });
    };
    rules_->each([&](const auto& rule) { rule.begin_search(attempt); });
    Outcome refusal{.obstacle = &kNoWorkingTime};
    if (rules_->all([&](const auto& rule) { return !rule.find_slot(attempt, probe.timing, refusal); })) {
        probe.timing = by_calendars(attempt.request, refusal);
        if (operation.has_firm_pin() && probe.timing.start != operation.pinned_start) {
            SlotRequest firm_request = attempt.request;
            firm_request.firmness = Firmness::kFixed;
            Outcome ignored;
            const Timing firm = by_calendars(firm_request, ignored);
            if (firm.start == operation.pinned_start) probe.timing = firm;
        }
    }
    rules_->each([&](const auto& rule) { rule.end_search(attempt); });
    if (probe.timing.start >= kNever) probe.outcome = refusal;
    probe.outcome.machine = attempt.option.machine;
}

Time TimedPlan::next_start(const SlotRequest& request, const Stretch& stretch, Outcome& refusal) const {
    Time start = stretch.start;
    rules_->all(
        [&](const auto& rule) { return (start = rule.next_start(request, stretch, refusal)) == stretch.start; });
    return start;
}

Outcome TimedPlan::place(const Choice& choice) {
    const std::size_t position = choices_.size();
    choices_.push_back(choice);
    std::size_t reach = position;
    Outcome outcome = time_pending(reach);
    reaches_.push_back(reach);
    if (outcome) return outcome;
    if (reach < position) outcome = {.obstacle = &kMaxWaitPassed};
    outcome.choice = choice;
    rewind(position);
    return outcome;
}

Outcome TimedPlan::time_pending(std::size_t& reach) {
    for (Delays delays(most_delays_, state_.end); marks_.size() < choices_.size();) {
        const Choice& choice = choices_[marks_.size()];
        Attempt attempt = attempt_of(choice);
        const Probe next = probe(attempt);
        if (!next.outcome) return next.outcome;
        Choice delay;
        const bool delays_nobody = rules_->all([&](const auto& rule) {
            delay = rule.needed_delay(attempt, next.timing);
            return !delay.operation;
        });
        if (delays_nobody) {
            positions_[choice.operation] = static_cast<std::int32_t>(marks_.size());
            marks_.push_back(state_.trail.size());
            commit(attempt, next);
            continue;
        }
        const Time floor = delays.grant(delay.operation, timing(delay.operation).start, delay.not_before);
        if (floor >= kNever) return {.obstacle = &kMaxWaitPassed};
        floors_[delay.operation] = floor;
        reach = std::min<std::size_t>(reach, positions_[delay.operation]);
        undo_to(positions_[delay.operation]);
    }
    return {};
}

void TimedPlan::commit(const Attempt& attempt, const Probe& probe) {
    Trail& trail = state_.trail;
    Timing& timing = state_.timings[attempt.choice.operation];
    if (attempt.operation.status == Status::kSettingUp) trail.set(timing.setup_end, probe.timing.setup_end);
    timing = probe.timing;
    trail.set(state_.chosen[attempt.choice.operation], attempt.choice.option);
    rules_->each([&](auto& rule) { rule.make_room(attempt, timing); });
    if (probe.setup.time > 0) {
        if (attempt.operation.status == Status::kPlanned && !attempt.option.needs_serving())
            put_setup_off(attempt, timing);
        trail.set(setup_time_, setup_time_ + probe.setup.time);
    }
    if (probe.setup.cost > 0) trail.set(changeover_cost_, changeover_cost_ + probe.setup.cost);
    rules_->each([&](auto& rule) { rule.book(attempt, timing); });
    occupy_and_finish(attempt.choice.operation);
}

/// Moves the setup towards the start, if what it needs is free then.
void TimedPlan::put_setup_off(const Attempt& attempt, Timing& timing) const {
    const Seconds setup = attempt.request.setup;
    const Interval timely = timely_setup(*attempt.option.setup_time, {timing.setup_start, timing.setup_end}, setup,
                                         timing.start - attempt.operation.transfer_in);
    if (timely.start == timing.setup_start) return;
    Outcome ignored;
    if (next_start(attempt.request, setup_stretch(attempt.option, timely.start, setup), ignored) != timely.start)
        return;
    timing.setup_start = timely.start;
    timing.setup_end = timely.end;
}

void TimedPlan::occupy_and_finish(OperationIndex index) {
    Trail& trail = state_.trail;
    const Operation& operation = problem_.operations[index];
    const Option& option = problem_.options[state_.chosen[index]];
    const Timing& timing = state_.timings[index];
    const bool is_first_of_load = !state_.shares_load(index);
    const auto occupy = [&](MachineIndex machine, Time until) {
        PlanState::MachineState& held = state_.machines[machine];
        trail.set(held.free, std::max(held.free, until < kNever ? until : timing.end));
        if (is_first_of_load) trail.set(held.setup, operation.setup_state);
        rules_->each([&](auto& rule) { rule.occupy(index, machine, until); });
    };
    if (option.machine) {
        occupy(option.machine, timing.leave);
        if (is_first_of_load) trail.set(work_time_, work_time_ + option.work);
    }
    for (const AuxiliaryIndex auxiliary : option.also) {
        occupy(problem_.auxiliaries[auxiliary].machine, auxiliary_timing(index, auxiliary).leave);
    }
    if (timing.end > state_.end) trail.set(state_.end, timing.end);
    const bool ends_order =
        state_.selection[operation.order] && state_.arrive(state_.orders[operation.order], timing.end);
    if (ends_order && !problem_.orders[operation.order].followers.empty()) state_.note_opening();
    rules_->each([&](auto& rule) { rule.finish(index, timing.end); });
}

void TimedPlan::undo_to(std::size_t size) {
    if (size >= marks_.size()) return;
    state_.trail.undo_to(marks_[size]);
    rules_->each([](auto& rule) { rule.after_undo(); });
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
    // They fitted before, whatever the limit was then.
    const int most_delays = std::exchange(most_delays_, INT32_MAX);
    for (const Choice& choice : again) place(choice);
    most_delays_ = most_delays;
}

Timing TimedPlan::auxiliary_timing(OperationIndex operation, AuxiliaryIndex auxiliary) const {
    return rules_->get<Transfers>().auxiliary_timing(operation, auxiliary);
}

void TimedPlan::write_decisions(OperationIndex operation, MachineIndex machine, v1::Operation& row) const {
    rules_->each([&](const auto& rule) { rule.write(operation, machine, row); });
}

Time TimedPlan::materials_ready(const Operation& operation, Time from) const {
    return rules_->get<Stock>().ready(operation, from);
}

double TimedPlan::minimum_run(RunIndex run) const { return rules_->get<MinimumLots>().minimum(run); }

std::int32_t TimedPlan::missed_pins() const { return rules_->get<Pins>().missed(); }

Outcome TimedPlan::unfinished_run() const {
    Outcome outcome;
    rules_->all([&](const auto& rule) { return static_cast<bool>(outcome = rule.unfinished()); });
    return outcome;
}

OrderEnds TimedPlan::order_ends() const {
    OrderEnds ends(problem_.orders.size());
    for (const OrderIndex order : ends.indices()) ends[order] = order_end(order);
    return ends;
}

Cost TimedPlan::cost() const {
    const Weights& weights = problem_.weights;
    Cost cost = cost_of_ends(
        problem_, state_.selection, [&](OrderIndex order) { return order_end(order); }, state_.end);
    cost.objective += weights.setup_time * static_cast<double>(setup_time_) +
                      weights.machine_time * static_cast<double>(setup_time_ + work_time_) +
                      weights.cost * changeover_cost_;
    rules_->each([&](const auto& rule) { rule.price(cost); });
    return cost;
}

}  // namespace takt
