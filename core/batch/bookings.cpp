#include "core/batch/bookings.h"

namespace takt {

Bookings::Bookings(const Board& facts)
    : problem_(facts.problem()),
      selection_(facts.selection()),
      bookings_(problem_.tasks.size()),
      stays_(problem_.machines.size()),
      unbooked_tasks_(problem_.yields.size()),
      unbooked_yields_(problem_.materials.size()),
      begun_setups_(problem_.tasks.size()),
      resources_(problem_),
      stocks_(problem_) {
    for (const Task& task : problem_.tasks) {
        if (!task.yield || unbooked_tasks_[task.yield]++ > 0) continue;
        if (selection_[task.order] == task.routing) ++unbooked_yields_[problem_.yields[task.yield].material];
    }
    for (const TaskIndex index : problem_.facts) {
        const Task& task = problem_.tasks[index];
        const Booking fact{task.options[0], facts.timing(index)};
        const MachineIndex machine = problem_.options[fact.option].machine;
        if (task.stage == Stage::kSettingUp) begun_setups_[index] = fact.timing;
        if (task.stage == Stage::kRunning) enter(index, fact);
        if (task.stage != Stage::kDone) continue;
        bookings_[index] = fact;
        if (machine && fact.timing.leave >= kNever) {
            stays_[machine].push_back({.task = index, .state = problem_.machines[machine].set_up_for});
        }
    }
}

template <typename Visit>
void Bookings::for_each_stay(OptionIndex option, Visit visit) const {
    const Option& way = problem_.options[option];
    if (way.machine) visit(way.machine, AuxiliaryIndex());
    for (const AuxiliaryIndex auxiliary : way.also) visit(problem_.auxiliaries[auxiliary].machine, auxiliary);
}

void Bookings::add(TaskIndex task, const Booking& booking) {
    added_.push_back(task);
    marks_.push_back({resources_.mark(), stocks_.mark()});
    enter(task, booking);
}

void Bookings::enter(TaskIndex index, const Booking& booking) {
    const Task& task = problem_.tasks[index];
    const Timing& timing = booking.timing;
    bookings_[index] = booking;
    for_each_stay(booking.option, [&](MachineIndex machine, AuxiliaryIndex auxiliary) {
        const bool is_there = task.has_started() || (task.stage == Stage::kSettingUp && !auxiliary);
        const Time begin = is_there ? kLongAgo : timing.start - task.transfer_in;
        std::vector<Stay>& stays = stays_[machine];
        stays.insert(std::ranges::upper_bound(stays, begin, {}, &Stay::begin),
                     {begin, index, auxiliary, task.setup_state});
    });
    if (task.yield && selection_[task.order] && --unbooked_tasks_[task.yield] == 0) {
        --unbooked_yields_[problem_.yields[task.yield].material];
    }
    account(index, 1);
}

void Bookings::account(TaskIndex index, int sign) {
    const Task& task = problem_.tasks[index];
    const auto& [way, timing, setup] = bookings_[index];
    if (!task.demands.empty()) {
        const Option& option = problem_.options[way];
        Stretch run = run_stretch(option, timing.start, setup);
        run.length = option.run_time->worked_by(timing.end) - option.run_time->worked_by(timing.start);
        resources_.hold(task, run, Firmness::kFixed, sign);
        if (setup > 0) resources_.hold(task, setup_stretch(option, timing.setup_start, setup), Firmness::kFixed, sign);
        if (!task.has_started()) resources_.hold(task, transfer_stretch(task, timing.start), Firmness::kFixed, sign);
    }
    for (const Draw& draw : task.draws) stocks_.move(draw.material, timing.start, -sign * draw.quantity);
    if (!task.yield || unbooked_tasks_[task.yield] > 0) return;
    Time end = kLongAgo;
    for (const TaskIndex member : problem_.lots[task.lot].tasks) {
        if (problem_.tasks[member].yield == task.yield) end = std::max(end, bookings_[member].timing.end);
    }
    stocks_.move(problem_.yields[task.yield].material, end, sign * problem_.yields[task.yield].quantity);
}

void Bookings::vacate(TaskIndex index) {
    const Task& task = problem_.tasks[index];
    for_each_stay(std::exchange(bookings_[index].option, {}), [&](MachineIndex machine, AuxiliaryIndex /*as*/) {
        std::vector<Stay>& stays = stays_[machine];
        stays.erase(std::ranges::find(stays.rbegin(), stays.rend(), index, &Stay::task).base() - 1);
    });
    if (task.yield && unbooked_tasks_[task.yield]++ == 0) ++unbooked_yields_[problem_.yields[task.yield].material];
}

void Bookings::rewind(std::size_t size) {
    if (size >= added_.size()) return;
    resources_.undo_to(marks_[size].resources);
    stocks_.undo_to(marks_[size].stocks);
    marks_.resize(size);
    for (; added_.size() > size; added_.pop_back()) vacate(added_.back());
}

void Bookings::remove(TaskIndex task) {
    account(task, -1);
    vacate(task);
    added_.clear();
    marks_.clear();
}

Time Bookings::ready(TaskIndex task) const {
    const Task& later = problem_.tasks[task];
    Time ready = later.release;
    for (const TaskIndex index : later.predecessors) {
        const Task& earlier = problem_.tasks[index];
        if (has(index)) ready = std::max(ready, bookings_[index].timing.end + earlier.min_wait + earlier.transfer_out);
    }
    for (const OrderIndex earlier : problem_.orders[later.order].after) {
        for (const RoutingIndex routing : problem_.orders[earlier].routings) {
            for (const TaskIndex index : problem_.routings[routing].tasks) {
                if (has(index)) ready = std::max(ready, bookings_[index].timing.end);
            }
        }
    }
    return ready;
}

bool Bookings::blocks(TaskIndex task, OptionIndex option) const {
    const Task& lot = problem_.tasks[task];
    if (!lot.may_block || !selection_[lot.order]) return false;
    if (lot.stage == Stage::kDone && bookings_[task].timing.leave < kNever) return false;
    const MachineIndex machine = problem_.options[option].machine;
    return lot.transfer_out > 0 ||
           (machine && problem_.machines[machine].has_buffer && problem_.machines[machine].buffer == 0);
}

TaskIndex Bookings::awaited(const Stay& stay) const {
    if (!stay.task || !blocks(stay.task, bookings_[stay.task].option)) return {};
    if (stay.auxiliary && problem_.auxiliaries[stay.auxiliary].duration < kNever) return {};
    for (const TaskIndex later : problem_.tasks[stay.task].successors) {
        if (!has(later)) return later;
    }
    return {};
}

Time Bookings::leave(TaskIndex task, const Booking& booking, AuxiliaryIndex auxiliary) const {
    if (auxiliary && problem_.auxiliaries[auxiliary].duration < kNever) {
        return booking.timing.start + problem_.auxiliaries[auxiliary].duration;
    }
    if (!blocks(task, booking.option)) return booking.timing.end;
    const Task& lot = problem_.tasks[task];
    Time leave = std::max(booking.timing.end + lot.min_wait, problem_.now) + lot.transfer_out;
    for (const TaskIndex later : lot.successors) {
        if (has(later)) leave = std::max(leave, bookings_[later].timing.start);
    }
    return leave;
}

ChangeoverTable::Entry Bookings::setup_of(const Stay& stay, MachineIndex machine, SetupState before) const {
    const Seconds own = stay.auxiliary ? 0 : problem_.options[bookings_[stay.task].option].setup;
    return problem_.setup(machine, own, before, stay.state);
}

const WorkingTime& Bookings::setup_time(OptionIndex option, AuxiliaryIndex auxiliary) const {
    return *(auxiliary ? problem_.auxiliaries[auxiliary].setup_time : problem_.options[option].setup_time);
}

Time Bookings::clear_by(const Stay& next, MachineIndex machine, SetupState state) const {
    const Seconds setup = setup_of(next, machine, state).time;
    if (setup == 0) return next.begin;
    const WorkingTime& time = setup_time(bookings_[next.task].option, next.auxiliary);
    const Seconds worked = time.worked_by(next.begin) - setup;
    return worked < 0 ? problem_.now - 1 : time.start_at(worked);
}

void Bookings::find_gaps(TaskIndex task, OptionIndex option, Time start, std::vector<Gap>& gaps) const {
    const Task& asking = problem_.tasks[task];
    gaps.clear();
    for_each_stay(option, [&](MachineIndex machine, AuxiliaryIndex auxiliary) {
        Gap& gap = gaps.emplace_back(Gap{.machine = machine, .auxiliary = auxiliary, .free = problem_.now});
        const std::vector<Stay>& stays = stays_[machine];
        const auto after = std::ranges::upper_bound(stays, start - asking.transfer_in, {}, &Stay::begin);
        gap.before = after == stays.begin() ? Stay{.state = problem_.machines[machine].set_up_for} : after[-1];
        // Only facts put several lots in one machine.
        for (auto stay = after; stay != stays.begin();) {
            --stay;
            gap.free = std::max(gap.free, leave(stay->task, bookings_[stay->task], stay->auxiliary));
            if (stay->begin > kLongAgo) break;
        }
        const Seconds own = auxiliary ? 0 : problem_.options[option].setup;
        gap.setup = problem_.setup(machine, own, gap.before.state, asking.setup_state).time;
        if (after == stays.end()) return;
        gap.after = *after;
        gap.clear_by = clear_by(*after, machine, asking.setup_state);
    });
}

Booking Bookings::slot(TaskIndex task, OptionIndex option, Time from, const std::vector<Gap>& gaps,
                       Firmness firmness) const {
    ++work_done_;
    const Task& asking = problem_.tasks[task];
    SlotRequest request{&asking, &problem_.options[option], from, problem_.now};
    request.firmness = firmness;
    if (asking.stage == Stage::kSettingUp) request.fixed_setup = &begun_setups_[task];
    also_.clear();
    for (const Gap& gap : gaps) {
        if (gap.auxiliary) {
            also_.push_back({gap.free, gap.setup});
            continue;
        }
        request.free = gap.free;
        request.setup = gap.setup;
        if (!asking.attached_setup || gap.setup == 0) continue;
        for (const TaskIndex earlier : asking.predecessors) {
            if (!has(earlier)) continue;
            request.free = std::max(request.free, bookings_[earlier].timing.end + problem_.tasks[earlier].min_wait);
        }
    }
    also_.resize(request.option->also.size(), {.free = problem_.now});
    request.also = also_;
    Obstacle obstacle = Obstacle::kNone;
    return {option, earliest_slot(problem_, resources_, request, obstacle), request.setup};
}

Booking Bookings::earliest(TaskIndex task, OptionIndex option, Time from, Firmness firmness) const {
    const Task& asking = problem_.tasks[task];
    const Seconds work = problem_.options[option].work;
    while (from < kNever) {
        find_gaps(task, option, from, gaps_);
        Time next_gap = kNever;
        const auto note_misfits = [&](const auto& leave_from) {
            for (const Gap& gap : gaps_) {
                if (leave_from(gap) > gap.clear_by) next_gap = std::min(next_gap, gap.after.begin + asking.transfer_in);
            }
        };
        // Most gaps are too short on their face.
        note_misfits([&](const Gap& gap) { return gap.auxiliary ? kLongAgo : std::max(from, gap.free) + work; });
        if (next_gap >= kNever) {
            const Booking found = slot(task, option, from, gaps_, firmness);
            if (found.timing.start >= kNever) break;
            note_misfits([&](const Gap& gap) { return leave(task, found, gap.auxiliary); });
            if (next_gap >= kNever) return found;
        }
        from = next_gap;
    }
    return {option, {.start = kNever, .end = kNever}};
}

Gap Bookings::tightest_gap(TaskIndex task) const {
    Gap tightest;
    const OptionIndex option = bookings_[task].option;
    if (!blocks(task, option)) return tightest;
    const Task& lot = problem_.tasks[task];
    for_each_stay(option, [&](MachineIndex machine, AuxiliaryIndex auxiliary) {
        if (auxiliary && problem_.auxiliaries[auxiliary].duration < kNever) return;
        const std::vector<Stay>& stays = stays_[machine];
        const Time begin = lot.has_started() ? kLongAgo : bookings_[task].timing.start - lot.transfer_in;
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
            if (!problem_.tasks[stay.task].has_started()) changeovers += setup_of(stay, machine, state).cost;
            state = stay.state;
            end = std::max(end, bookings_[stay.task].timing.end);
        }
    }
    return changeovers + resources_.cost() + stocks_.cost(end);
}

}  // namespace takt
