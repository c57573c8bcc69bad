#include "core/batch/bookings.h"

namespace takt {

Bookings::Bookings(const TimedPlan& facts)
    : problem_(facts.problem()),
      selection_(facts.selection()),
      bookings_(problem_.operations.size()),
      stays_(problem_.machines.size()),
      unbooked_operations_(problem_.outputs.size()),
      unbooked_outputs_(problem_.materials.size()),
      begun_setups_(problem_.operations.size()),
      resources_(problem_),
      stocks_(problem_) {
    for (const Operation& operation : problem_.operations) {
        if (!operation.output || unbooked_operations_[operation.output]++ > 0) continue;
        if (selection_[operation.order] == operation.routing)
            ++unbooked_outputs_[problem_.outputs[operation.output].material];
    }
    for (const OperationIndex index : problem_.facts) {
        const Operation& operation = problem_.operations[index];
        const Booking fact{operation.options[0], facts.timing(index)};
        const MachineIndex machine = problem_.options[fact.option].machine;
        if (operation.status == Status::kSettingUp) begun_setups_[index] = fact.timing;
        if (operation.status == Status::kRunning) enter(index, fact);
        if (operation.status != Status::kDone) continue;
        bookings_[index] = fact;
        if (machine && fact.timing.leave >= kNever) {
            stays_[machine].push_back({.operation = index, .state = problem_.machines[machine].set_up_for});
        }
    }
}

template <typename Visit>
void Bookings::for_each_stay(OptionIndex option, Visit visit) const {
    const Option& way = problem_.options[option];
    if (way.machine) visit(way.machine, AuxiliaryIndex());
    for (const AuxiliaryIndex auxiliary : way.also) visit(problem_.auxiliaries[auxiliary].machine, auxiliary);
}

void Bookings::add(OperationIndex operation, const Booking& booking) {
    added_.push_back(operation);
    marks_.push_back({resources_.mark(), stocks_.mark()});
    enter(operation, booking);
}

void Bookings::enter(OperationIndex index, const Booking& booking) {
    const Operation& operation = problem_.operations[index];
    const Timing& timing = booking.timing;
    bookings_[index] = booking;
    for_each_stay(booking.option, [&](MachineIndex machine, AuxiliaryIndex auxiliary) {
        const bool is_there = operation.has_started() || (operation.status == Status::kSettingUp && !auxiliary);
        const Time begin = is_there ? kLongAgo : timing.start - operation.transfer_in;
        std::vector<Stay>& stays = stays_[machine];
        stays.insert(std::ranges::upper_bound(stays, begin, {}, &Stay::begin),
                     {begin, index, auxiliary, operation.setup_state});
    });
    if (operation.output && selection_[operation.order] && --unbooked_operations_[operation.output] == 0) {
        --unbooked_outputs_[problem_.outputs[operation.output].material];
    }
    account(index, 1);
}

void Bookings::account(OperationIndex index, int sign) {
    const Operation& operation = problem_.operations[index];
    const auto& [way, timing, setup] = bookings_[index];
    if (!operation.uses.empty()) {
        const Option& option = problem_.options[way];
        Stretch run = run_stretch(option, timing.start, setup);
        run.length = option.run_time->worked_by(timing.end) - option.run_time->worked_by(timing.start);
        resources_.hold(operation, run, Firmness::kFixed, sign);
        if (setup > 0)
            resources_.hold(operation, setup_stretch(option, timing.setup_start, setup), Firmness::kFixed, sign);
        if (!operation.has_started())
            resources_.hold(operation, transfer_stretch(operation, timing.start), Firmness::kFixed, sign);
    }
    for (const Draw& draw : operation.draws) stocks_.move(draw.material, timing.start, -sign * draw.quantity);
    if (!operation.output || unbooked_operations_[operation.output] > 0) return;
    Time end = kLongAgo;
    for (const OperationIndex member : problem_.lots[operation.lot].operations) {
        if (problem_.operations[member].output == operation.output) end = std::max(end, bookings_[member].timing.end);
    }
    stocks_.move(problem_.outputs[operation.output].material, end, sign * problem_.outputs[operation.output].quantity);
}

void Bookings::vacate(OperationIndex index) {
    const Operation& operation = problem_.operations[index];
    for_each_stay(std::exchange(bookings_[index].option, {}), [&](MachineIndex machine, AuxiliaryIndex /*as*/) {
        std::vector<Stay>& stays = stays_[machine];
        stays.erase(std::ranges::find(stays.rbegin(), stays.rend(), index, &Stay::operation).base() - 1);
    });
    if (operation.output && unbooked_operations_[operation.output]++ == 0)
        ++unbooked_outputs_[problem_.outputs[operation.output].material];
}

void Bookings::rewind(std::size_t size) {
    if (size >= added_.size()) return;
    resources_.undo_to(marks_[size].resources);
    stocks_.undo_to(marks_[size].stocks);
    marks_.resize(size);
    for (; added_.size() > size; added_.pop_back()) vacate(added_.back());
}

void Bookings::remove(OperationIndex operation) {
    account(operation, -1);
    vacate(operation);
    added_.clear();
    marks_.clear();
}

Time Bookings::ready(OperationIndex operation) const {
    const Operation& later = problem_.operations[operation];
    Time ready = later.release;
    for (const OperationIndex index : later.predecessors) {
        const Operation& earlier = problem_.operations[index];
        if (has(index)) ready = std::max(ready, bookings_[index].timing.end + earlier.min_wait + earlier.transfer_out);
    }
    for (const OrderIndex earlier : problem_.orders[later.order].after) {
        for (const RoutingIndex routing : problem_.orders[earlier].routings) {
            for (const OperationIndex index : problem_.routings[routing].operations) {
                if (has(index)) ready = std::max(ready, bookings_[index].timing.end);
            }
        }
    }
    return ready;
}

bool Bookings::blocks(OperationIndex operation, OptionIndex option) const {
    const Operation& lot = problem_.operations[operation];
    if (!lot.may_block || !selection_[lot.order]) return false;
    if (lot.status == Status::kDone && bookings_[operation].timing.leave < kNever) return false;
    const MachineIndex machine = problem_.options[option].machine;
    return lot.transfer_out > 0 ||
           (machine && problem_.machines[machine].has_buffer && problem_.machines[machine].buffer == 0);
}

OperationIndex Bookings::awaited(const Stay& stay) const {
    if (!stay.operation || !blocks(stay.operation, bookings_[stay.operation].option)) return {};
    if (stay.auxiliary && problem_.auxiliaries[stay.auxiliary].duration < kNever) return {};
    for (const OperationIndex later : problem_.operations[stay.operation].successors) {
        if (!has(later)) return later;
    }
    return {};
}

Time Bookings::leave(OperationIndex operation, const Booking& booking, AuxiliaryIndex auxiliary) const {
    if (auxiliary && problem_.auxiliaries[auxiliary].duration < kNever) {
        return booking.timing.start + problem_.auxiliaries[auxiliary].duration;
    }
    if (!blocks(operation, booking.option)) return booking.timing.end;
    const Operation& lot = problem_.operations[operation];
    Time leave = std::max(booking.timing.end + lot.min_wait, problem_.now) + lot.transfer_out;
    for (const OperationIndex later : lot.successors) {
        if (has(later)) leave = std::max(leave, bookings_[later].timing.start);
    }
    return leave;
}

ChangeoverTable::Entry Bookings::setup_of(const Stay& stay, MachineIndex machine, SetupState before) const {
    const Seconds own = stay.auxiliary ? 0 : problem_.options[bookings_[stay.operation].option].setup;
    return problem_.setup(machine, own, before, stay.state);
}

const WorkingTime& Bookings::setup_time(OptionIndex option, AuxiliaryIndex auxiliary) const {
    return *(auxiliary ? problem_.auxiliaries[auxiliary].setup_time : problem_.options[option].setup_time);
}

Time Bookings::clear_by(const Stay& next, MachineIndex machine, SetupState state) const {
    const Seconds setup = setup_of(next, machine, state).time;
    if (setup == 0) return next.begin;
    const WorkingTime& time = setup_time(bookings_[next.operation].option, next.auxiliary);
    const Seconds worked = time.worked_by(next.begin) - setup;
    return worked < 0 ? problem_.now - 1 : time.start_at(worked);
}

void Bookings::find_gaps(OperationIndex operation, OptionIndex option, Time start, std::vector<Gap>& gaps) const {
    const Operation& asking = problem_.operations[operation];
    gaps.clear();
    for_each_stay(option, [&](MachineIndex machine, AuxiliaryIndex auxiliary) {
        Gap& gap = gaps.emplace_back(Gap{.machine = machine, .auxiliary = auxiliary, .free = problem_.now});
        const std::vector<Stay>& stays = stays_[machine];
        const auto after = std::ranges::upper_bound(stays, start - asking.transfer_in, {}, &Stay::begin);
        gap.before = after == stays.begin() ? Stay{.state = problem_.machines[machine].set_up_for} : after[-1];
        // Only facts put several lots in one machine.
        for (auto stay = after; stay != stays.begin();) {
            --stay;
            gap.free = std::max(gap.free, leave(stay->operation, bookings_[stay->operation], stay->auxiliary));
            if (stay->begin > kLongAgo) break;
        }
        const Seconds own = auxiliary ? 0 : problem_.options[option].setup;
        gap.setup = problem_.setup(machine, own, gap.before.state, asking.setup_state).time;
        if (after == stays.end()) return;
        gap.after = *after;
        gap.clear_by = clear_by(*after, machine, asking.setup_state);
    });
}

Booking Bookings::slot(OperationIndex operation, OptionIndex option, Time from, const std::vector<Gap>& gaps,
                       Firmness firmness) const {
    ++work_done_;
    const Operation& asking = problem_.operations[operation];
    SlotRequest request{&asking, &problem_.options[option], from, problem_.now};
    request.firmness = firmness;
    if (asking.status == Status::kSettingUp) request.fixed_setup = &begun_setups_[operation];
    also_.clear();
    for (const Gap& gap : gaps) {
        if (gap.auxiliary) {
            also_.push_back({gap.free, gap.setup});
            continue;
        }
        request.free = gap.free;
        request.setup = gap.setup;
        if (!asking.attached_setup || gap.setup == 0) continue;
        for (const OperationIndex earlier : asking.predecessors) {
            if (!has(earlier)) continue;
            request.free =
                std::max(request.free, bookings_[earlier].timing.end + problem_.operations[earlier].min_wait);
        }
    }
    also_.resize(request.option->also.size(), {.free = problem_.now});
    request.also = also_;
    const auto next_start = [&](const Stretch& stretch) { return resources_.next_start(asking, stretch, firmness); };
    return {option, earliest_slot(problem_, request, next_start), request.setup};
}

Booking Bookings::earliest(OperationIndex operation, OptionIndex option, Time from, Firmness firmness) const {
    const Operation& asking = problem_.operations[operation];
    const Seconds work = problem_.options[option].work;
    while (from < kNever) {
        find_gaps(operation, option, from, gaps_);
        Time next_gap = kNever;
        const auto note_misfits = [&](const auto& leave_from) {
            for (const Gap& gap : gaps_) {
                if (leave_from(gap) > gap.clear_by) next_gap = std::min(next_gap, gap.after.begin + asking.transfer_in);
            }
        };
        // Most gaps are too short on their face.
        note_misfits([&](const Gap& gap) { return gap.auxiliary ? kLongAgo : std::max(from, gap.free) + work; });
        if (next_gap >= kNever) {
            const Booking found = slot(operation, option, from, gaps_, firmness);
            if (found.timing.start >= kNever) break;
            note_misfits([&](const Gap& gap) { return leave(operation, found, gap.auxiliary); });
            if (next_gap >= kNever) return found;
        }
        from = next_gap;
    }
    return {option, {.start = kNever, .end = kNever}};
}

Gap Bookings::tightest_gap(OperationIndex operation) const {
    Gap tightest;
    const OptionIndex option = bookings_[operation].option;
    if (!blocks(operation, option)) return tightest;
    const Operation& lot = problem_.operations[operation];
    for_each_stay(option, [&](MachineIndex machine, AuxiliaryIndex auxiliary) {
        if (auxiliary && problem_.auxiliaries[auxiliary].duration < kNever) return;
        const std::vector<Stay>& stays = stays_[machine];
        const Time begin = lot.has_started() ? kLongAgo : bookings_[operation].timing.start - lot.transfer_in;
        const auto after = std::ranges::upper_bound(stays, begin, {}, &Stay::begin);
        if (after == stays.end()) return;
        const Time limit = clear_by(*after, machine, lot.setup_state);
        if (limit < tightest.clear_by) tightest = {.machine = machine, .after = *after, .clear_by = limit};
    });
    return tightest;
}

double Bookings::cost() const {
    double changeovers = 0;
    Time end = problem_.now;
    for (const MachineIndex machine : problem_.machines.indices()) {
        SetupState state = problem_.machines[machine].set_up_for;
        for (const Stay& stay : stays_[machine]) {
            if (!problem_.operations[stay.operation].has_started()) changeovers += setup_of(stay, machine, state).cost;
            state = stay.state;
            end = std::max(end, bookings_[stay.operation].timing.end);
        }
    }
    return changeovers + resources_.cost() + stocks_.cost(end);
}

}  // namespace takt
