#include "core/rules/people/people.h"

#include <fmt/core.h>

#include <utility>

#include "core/rules/calendars/slot.h"
#include "core/rules/resources/resources.h"

namespace takt {
namespace {

constexpr Obstacle kNobodyToServe{Obstacle::Kind::kImpossible, [](const Problem& problem, const Outcome& outcome) {
                                      return fmt::format("needs people{} who are never all on shift for long enough",
                                                         on_machine(problem, outcome));
                                  }};

std::vector<Duty::Candidate> candidates_for(const Problem& problem, const v1::Use& use) {
    std::vector<Duty::Candidate> candidates;
    for (const ResourceIndex index : problem.resources.indices()) {
        const Resource& resource = problem.resources[index];
        const Amount amount = resource.amount_for(amount_of(use));
        if (amount <= resource.capacity && std::ranges::count(resource.source->skills(), use.skill()) > 0)
            candidates.push_back({index, amount});
    }
    std::ranges::stable_sort(candidates, {}, [&](const Duty::Candidate& one) {
        return problem.resources[one.resource].source->skills_size();
    });
    return candidates;
}

Seconds length_of(const StaffedPhase& phase) {
    Seconds length = 0;
    for (const Interval& piece : phase.pieces) length += piece.end - piece.start;
    return length;
}

Stretch stretch_in(const Option& option, Phase kind, const StaffedPhase& phase, Seconds setup) {
    const WorkingTime* time = kind == Phase::kSetup ? option.setup_time : option.run_time;
    return {kind, time, phase.pieces.front().start, length_of(phase), setup, option.needs, phase.pieces};
}

}  // namespace

void People::compile_option(Problem& problem, const v1::Step& step, const v1::Option& option, Needs& needs,
                            std::string& fault) {
    std::uint32_t number = 0;
    for (const auto* uses : {&step.uses(), &option.uses()}) {
        for (const v1::Use& use : *uses) {
            ++number;
            const v1::Use::Phase phase = phase_of(use);
            const bool is_stretch = use.has_duration() && (phase == v1::Use::RUN || phase == v1::Use::SETUP);
            Duty duty;
            if (!use.skill().empty()) {
                duty = {.use = number, .candidates = candidates_for(problem, use)};
                if (duty.candidates.empty()) {
                    fault = fmt::format(R"(step "{}" needs {:.10g} of skill "{}", and nobody has that much)", step.id(),
                                        amount_of(use), use.skill());
                }
            } else if (const ResourceIndex named = problem.resource_names.find(use.resource());
                       named && is_stretch && problem.resources[named].has_hours) {
                duty.candidates = {{named}};
            } else {
                continue;
            }
            if (is_stretch) {
                duty.from = to_seconds(use.offset());
                duty.to = duty.from + to_seconds(use.duration());
            }
            for (const auto& [wanted, own] : {std::pair(v1::Use::SETUP, Phase::kSetup), {v1::Use::RUN, Phase::kRun}}) {
                duty.phase = own;
                if ((phase == wanted || phase == v1::Use::BOTH) && duty.from < duty.to) needs.duties.push_back(duty);
            }
        }
    }
}

bool People::bears_on(const Problem& problem, const Operation& operation) {
    if (problem.storage.needs.empty()) return false;
    for (const OptionIndex option : operation.options) {
        if (problem.options[option].needs_serving()) return true;
    }
    return false;
}

void People::reset() {
    stint_count_ = 0;
    stints_of_.assign(problem_.operations.size());
    begun_setups_.clear();
}

void People::book_running(OperationIndex index) {
    const Operation& operation = problem_.operations[index];
    const Option& option = problem_.options[operation.options[0]];
    if (!option.needs_serving() || state_.shares_load(index)) return;
    Timing& timing = state_.timings[index];
    Seconds length = option.run_time->worked_by(timing.end) - option.run_time->worked_by(timing.start);
    if (timing.end == problem_.now) length = std::min(length, option.work);
    std::vector<ResourceIndex> given;
    for (const std::string& id : problem_.report_of(operation)->resources())
        given.push_back(problem_.resource_names.find(id));
    // Running work is a fact even if nobody ever comes.
    if (staffing_.staff({option, Phase::kRun, timing.start, length, true, problem_.now, given}, run_) != kLongAgo ||
        length == 0)
        return;
    timing.end = timing.leave = std::max(timing.end, run_.pieces.back().end);
    hold(operation, stretch_in(option, Phase::kRun, run_, 0), run_, Firmness::kFixed);
    keep_stints(index, {&run_.stints});
}

void People::book_begun_setup(OperationIndex index) {
    const Operation& operation = problem_.operations[index];
    const Option& option = problem_.options[operation.options[0]];
    Timing& timing = state_.timings[index];
    if (!option.needs_serving() || !option.machine || timing.setup_end >= kNever) return;
    // A setup that has had its time holds people for no longer than it needs, and as late as that can have been.
    const SetupState before = state_.machines[option.machine].setup;
    // Whether it has a cleaning is decided later. Were the time spent on one not booked, that would never get done.
    const Seconds spent =
        option.setup_time->worked_by(timing.setup_end) - option.setup_time->worked_by(timing.setup_start);
    const Seconds length =
        std::max(problem_.setup(option.machine, option.setup, before, operation.setup_state).time,
                 std::min(spent, to_seconds(problem_.machines[option.machine].source->cleaning().time())));
    const Time from = std::max(timing.setup_start, option.setup_time->latest_start(timing.setup_end, length, true));
    StaffedPhase& setup = begun_setups_[index.value];
    if (staffing_.staff({option, Phase::kSetup, from, length, true, from}, setup) != kLongAgo) {
        timing.setup_end = kNever;
    } else if (length > 0) {
        timing.setup_end = std::max(timing.setup_end, setup.pieces.back().end);
        hold(operation, stretch_in(option, Phase::kSetup, setup, length), setup, Firmness::kFixed);
    }
}

bool People::staff_earliest(const Attempt& attempt, Staffing::Request request, StaffedPhase& phase,
                            Outcome& refusal) const {
    const Operation& operation = attempt.operation;
    const ResourceBook& book = state_.resources;
    constexpr int kMostTries = 5000;
    for (int tries = 0; request.from < kNever && tries < kMostTries; ++tries) {
        if (request.phase == Phase::kRun)
            request.from = earliest_open_run(problem_, operation, attempt.option, request.from).start;
        if (request.from >= kNever) return false;
        if (const Time later = staffing_.staff(request, phase); later != kLongAgo) {
            refusal = {.obstacle = &kNobodyToServe};
            request.from = later;
            continue;
        }
        const Time start = phase.pieces.front().start;
        // Work that may not pause has to fit its calendars from the start that it got.
        Time next = request.may_pause || start == request.from
                        ? start
                        : earliest_open_run(problem_, operation, attempt.option, start).start;
        if (next == start)
            next = book.next_start(operation, stretch_in(attempt.option, request.phase, phase, attempt.request.setup),
                                   Firmness::kMovable);
        if (next == start && request.phase == Phase::kRun && operation.transfer_in > 0) {
            next = book.next_start(operation, transfer_stretch(operation, start), Firmness::kMovable) +
                   operation.transfer_in;
        }
        if (next == start) return true;
        if (next >= kNever && book.last_conflict())
            refusal = {.obstacle = &kOverCapacity, .resource = book.last_conflict()};
        request.from = std::max(next, start + 1);
    }
    return false;
}

bool People::staff_setup(const Attempt& attempt, Timing& timing, Outcome& refusal) const {
    const SlotRequest& request = attempt.request;
    Staffing::Request wanted{attempt.option, Phase::kSetup, request.free, request.setup};
    timing.setup_start = timing.setup_end = request.free;
    if (request.fixed_setup != nullptr) {
        // What is booked of it may stint out too short, as when the machine needs a cleaning after all.
        const Timing& begun = state_.timings[attempt.choice.operation];
        const auto booked = begun_setups_.find(attempt.choice.operation.value);
        timing.setup_start = begun.setup_start;
        timing.setup_end = wanted.from = begun.setup_end;
        if (booked != begun_setups_.end()) {
            wanted.length -= length_of(booked->second);
            wanted.earlier = booked->second.stints;
        }
    }
    setup_.pieces.clear();
    setup_.stints.clear();
    if (wanted.length <= 0) return timing.setup_end < kNever;
    if (!staff_earliest(attempt, wanted, setup_, refusal)) return false;
    if (request.fixed_setup == nullptr) timing.setup_start = setup_.pieces.front().start;
    timing.setup_end = setup_.pieces.back().end;
    return true;
}

bool People::find_slot(const Attempt& attempt, Timing& timing, Outcome& refusal) const {
    const Operation& operation = attempt.operation;
    const Option& option = attempt.option;
    const SlotRequest& request = attempt.request;
    if (!option.needs_serving()) return false;
    timing.start = kNever;
    if (!staff_setup(attempt, timing, refusal)) return true;

    Time from = std::max(timing.setup_end, request.free);
    if (!option.also.empty()) from = std::max(from, auxiliaries_ready(problem_, request));
    from = std::max(request.ready, from + operation.transfer_in);
    Interval run;
    if (option.work == 0) {
        run_.pieces.clear();
        run_.stints.clear();
        const auto next_start = [&](const Stretch& stretch) {
            return state_.resources.next_start(operation, stretch, Firmness::kMovable);
        };
        run.start = run.end =
            earliest_slot(problem_, {&operation, &option, from, problem_.now, 0, nullptr, request.also}, next_start)
                .start;
    } else {
        const bool may_pause =
            operation.pausable && operation.transfer_in == 0 && operation.transfer_out == 0 && option.also.empty();
        if (!staff_earliest(attempt,
                            {.option = option,
                             .from = from,
                             .length = option.work,
                             .may_pause = may_pause,
                             .earlier = setup_.stints},
                            run_, refusal))
            return true;
        run = {run_.pieces.front().start, run_.pieces.back().end};
    }
    if (request.setup == 0 && request.fixed_setup == nullptr)
        timing.setup_start = timing.setup_end = run.start - operation.transfer_in;
    timing.start = run.start;
    timing.end = timing.leave = run.end;
    return true;
}

/// As the timed plan does for other work, if the people are free then.
void People::put_setup_off(const Attempt& attempt, Timing& timing) const {
    const Seconds setup = attempt.request.setup;
    const Time needed = timing.start - attempt.operation.transfer_in;
    const Interval timely =
        timely_setup(*attempt.option.setup_time, {timing.setup_start, timing.setup_end}, setup, needed);
    if (timely.start == timing.setup_start) return;
    const Staffing::Request request{.option = attempt.option,
                                    .phase = Phase::kSetup,
                                    .from = timely.start,
                                    .length = setup,
                                    .earlier = run_.stints};
    if (staffing_.staff(request, later_setup_) != kLongAgo || later_setup_.pieces.back().end > needed) return;
    const Stretch stretch = stretch_in(attempt.option, Phase::kSetup, later_setup_, setup);
    if (state_.resources.next_start(attempt.operation, stretch, Firmness::kMovable) != stretch.start) return;
    std::swap(setup_, later_setup_);
    timing.setup_start = stretch.start;
    timing.setup_end = setup_.pieces.back().end;
}

void People::book(const Attempt& attempt, Timing& timing) {
    const OperationIndex index = attempt.choice.operation;
    stints_of_[index] = {};
    if (!attempt.option.needs_serving() || attempt.shares_load) return;
    const Seconds setup = attempt.request.setup;
    if (setup > 0 && attempt.operation.status == Status::kPlanned) put_setup_off(attempt, timing);
    const Firmness firmness = timing.start == attempt.operation.pinned_start ? Firmness::kFixed : Firmness::kMovable;
    if (!setup_.pieces.empty())
        hold(attempt.operation, stretch_in(attempt.option, Phase::kSetup, setup_, setup), setup_, firmness);
    if (!run_.pieces.empty())
        hold(attempt.operation, stretch_in(attempt.option, Phase::kRun, run_, setup), run_, firmness);
    if (attempt.operation.status == Status::kSettingUp) {
        keep_stints(index, {&begun_setups_[index.value].stints, &setup_.stints, &run_.stints});
    } else {
        keep_stints(index, {&setup_.stints, &run_.stints});
    }
}

void People::hold(const Operation& operation, Stretch stretch, const StaffedPhase& phase, Firmness firmness) {
    state_.resources.hold(operation, stretch, firmness);
    for (const Stint& stint : phase.stints) state_.resources.hold(stint.resource, stint.amount, stint.period, firmness);
}

void People::keep_stints(OperationIndex index, std::initializer_list<const std::vector<Stint>*> lists) {
    stints_.resize(stint_count_);
    for (const std::vector<Stint>* list : lists) stints_.insert(stints_.end(), list->begin(), list->end());
    stints_of_[index] = {stint_count_, static_cast<std::int32_t>(stints_.size())};
    state_.trail.set(stint_count_, stints_of_[index].second);
}

/// An auxiliary machine's setup needs people on shift, but takes nobody's capacity, as with resources that are named.
void People::write_attendants(OperationIndex index, v1::Operation& row) const {
    const Option& option = problem_.options[state_.chosen[index]];
    if (!option.needs_serving()) return;
    for (const Duty& duty : option.needs->duties) {
        if (duty.phase != Phase::kSetup || duty.use == 0 ||
            std::cmp_greater(duty.use, problem_.operations[index].step->uses_size()))
            continue;
        const std::string& skill = problem_.operations[index].step->uses(static_cast<int>(duty.use) - 1).skill();
        for (Time from = to_time(row.setup_start()); from < to_time(row.setup_end());) {
            const auto attendant = std::ranges::find_if(problem_.resources, [&](const Resource& resource) {
                return resource.on_shift->open_from(from).start == from &&
                       std::ranges::count(resource.source->skills(), skill) > 0;
            });
            if (attendant == problem_.resources.end()) break;
            v1::Assignment& assignment = *row.add_assignments();
            assignment.set_use(duty.use);
            assignment.set_resource(attendant->source->id());
            assignment.mutable_start()->set_seconds(from);
            from = std::min(to_time(row.setup_end()), attendant->on_shift->open_from(from).end);
            assignment.mutable_end()->set_seconds(from);
        }
    }
}

void People::write(OperationIndex index, MachineIndex /*machine*/, v1::Operation& row) const {
    if (row.auxiliary()) {
        write_attendants(index, row);
        return;
    }
    for (std::int32_t at = stints_of_[index].first; at < stints_of_[index].second; ++at) {
        const Stint& stint = stints_[at];
        const std::string& id = problem_.resources[stint.resource].source->id();
        const auto goes_on = [&](const v1::Assignment& earlier) {
            return earlier.use() == stint.use && to_time(earlier.end()) == stint.period.start &&
                   earlier.resource() == id;
        };
        const auto found = std::ranges::find_if(*row.mutable_assignments(), goes_on);
        const bool is_new = found == row.mutable_assignments()->end();
        v1::Assignment& assignment = is_new ? *row.add_assignments() : *found;
        if (is_new) assignment.mutable_start()->set_seconds(stint.period.start);
        assignment.set_use(stint.use);
        assignment.set_resource(id);
        assignment.mutable_end()->set_seconds(stint.period.end);
    }
}

}  // namespace takt
