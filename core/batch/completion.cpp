#include "core/batch/completion.h"

#include <numeric>

namespace takt {

Completer::Completer(Bookings& bookings)
    : bookings_(bookings),
      problem_(bookings.problem()),
      leads_(lead_times(problem_)),
      floors_(problem_.tasks.size(), kLongAgo),
      option_floors_(problem_.options.size(), kLongAgo),
      excused_(problem_.tasks.size()),
      found_(problem_.tasks.size()) {}

Time Completer::spoils_at(TaskIndex task) const {
    const Task& lot = problem_.tasks[task];
    if (lot.max_wait >= kNever || excused_[task] != 0) return kNever;
    return bookings_[task].timing.end + lot.max_wait + lot.transfer_out;
}

Hitch Completer::book_earliest(Batch batch, Firmness firmness) {
    firmness_ = firmness;
    const Hitch hitch = complete(batch, kNever);
    clear_floors(batch);
    return hitch;
}

Hitch Completer::book_latest(Batch batch, Time target) {
    firmness_ = Firmness::kMovable;
    // Starts are tried in steps that divide every time of the batch.
    Seconds grain = kHour;
    for (const TaskIndex task : batch) grain = std::gcd(grain, leads_[task]);
    bool has_fitted = false;
    for (const TaskIndex task : batch) {
        if (bookings_.has(task) || problem_.tasks[task].pinned_start < kNever) continue;
        const Time earliest = has_fitted ? found_[task] : problem_.tasks[task].release - 1;
        has_fitted = put_off(batch, task, earliest, target, grain) || has_fitted;
        if (!has_fitted) break;
    }
    return book_earliest(batch);
}

bool Completer::put_off(Batch batch, TaskIndex task, Time earliest, Time target, Seconds grain) {
    const std::size_t size = bookings_.added().size();
    const Time given = floors_[task];
    const auto fits = [&](Time floor) {
        floors_[task] = std::max(floor, given);
        if (complete(batch, target)) return false;
        for (const TaskIndex member : batch) found_[member] = bookings_[member].timing.start;
        bookings_.rewind(size);
        return true;
    };
    // Gallops back from the start with no wait at all, and then bisects.
    Time too_late = target - leads_[task] + grain;
    Time best = kLongAgo;
    for (Seconds stride = grain; best == kLongAgo && too_late > earliest + 1; stride *= 2) {
        const Time floor = std::max(too_late - stride, earliest + 1);
        if (fits(floor)) {
            best = found_[task];
        } else {
            too_late = floor;
        }
    }
    while (best > kLongAgo && too_late - best > grain) {
        const Time floor = too_late - std::max<Seconds>(1, (too_late - best) / grain / 2) * grain;
        if (fits(floor)) {
            best = found_[task];
        } else {
            too_late = floor;
        }
    }
    floors_[task] = std::max(best, given);
    return best > kLongAgo;
}

void Completer::clear_floors(Batch batch) {
    for (const TaskIndex task : batch) floors_[task] = kLongAgo;
}

Hitch Completer::complete(Batch batch, Time limit) {
    constexpr int kMostLookBacks = 2000;
    const std::vector<TaskIndex>& added = bookings_.added();
    const auto size = std::ssize(added);
    for (const TaskIndex task : batch) {
        for (const OptionIndex option : problem_.tasks[task].options) option_floors_[option] = floors_[task];
    }
    Hitch hitch;
    int look_backs = 0;
    for (TaskIndex task{batch.first}; task.value < batch.last && !hitch;) {
        const bool is_fixed = bookings_.has(task);
        const Booking booking = is_fixed ? bookings_[task] : best_booking(task, hitch);
        const Time start = booking.timing.start;
        if (!hitch && !problem_.tasks[task].has_started()) {
            hitch = look_back(task, start);
            if (is_fixed && bookings_.ready(task) > start) {
                hitch = {Hitch::Kind::kBookedTooSoon, task, bookings_.ready(task)};
            }
            if (booking.timing.end + leads_[task] - problem_.least_work(task) > limit) {
                hitch = {Hitch::Kind::kTooLate, task, start};
            }
        }
        if (!hitch) {
            if (!is_fixed) bookings_.add(task, booking);
            ++task.value;
            continue;
        }
        const auto movable = std::find(added.begin() + size, added.end(), hitch.waiting);
        if (movable == added.end() || ++look_backs > kMostLookBacks) break;
        task = hitch.waiting;
        option_floors_[bookings_[task].option] = floor_to_mend(hitch);
        bookings_.rewind(movable - added.begin());
        hitch = {};
    }
    if (hitch) bookings_.rewind(size);
    return hitch;
}

/// Of the options that the steps before can wait for, the one that ends first. Failing that, the one that starts first.
Booking Completer::best_booking(TaskIndex task, Hitch& hitch) const {
    const Task& asking = problem_.tasks[task];
    Time ready = bookings_.ready(task);
    for (const Draw& draw : asking.draws) {
        if (!bookings_.is_still_to_be_made(draw.material)) ready = bookings_.in_stock(draw, ready);
        if (ready < kNever) continue;
        hitch = {.kind = Hitch::Kind::kMaterial, .task = task, .material = draw.material};
        return {};
    }
    Booking best{.timing = {.start = kNever}};
    std::pair<bool, Time> best_merit{true, kNever};
    for (const OptionIndex option : asking.options) {
        const Booking found = bookings_.earliest(task, option, std::max(ready, option_floors_[option]), firmness_);
        const bool is_too_late = found.timing.start >= kNever ||
                                 (asking.options.size() > 1 && static_cast<bool>(look_back(task, found.timing.start)));
        const std::pair merit(is_too_late, is_too_late ? found.timing.start : found.timing.end);
        if (merit >= best_merit) continue;
        best_merit = merit;
        best = found;
    }
    if (best.timing.start >= kNever) hitch = {Hitch::Kind::kNoSlot, task};
    return best;
}

Hitch Completer::look_back(TaskIndex task, Time start) const {
    for (const TaskIndex earlier : problem_.tasks[task].predecessors) {
        const Gap gap = bookings_.tightest_gap(earlier);
        if (start > gap.clear_by) return {Hitch::Kind::kOverstay, task, start, earlier, gap};
        if (start > spoils_at(earlier)) return {Hitch::Kind::kMaxWait, task, start, earlier};
    }
    return {};
}

Time Completer::floor_to_mend(const Hitch& hitch) const {
    const Task& earlier = problem_.tasks[hitch.waiting];
    if (hitch.kind == Hitch::Kind::kOverstay) return hitch.gap.after.begin + earlier.transfer_in;
    const Booking& booking = bookings_[hitch.waiting];
    const Time least_end = hitch.start - earlier.transfer_out - earlier.max_wait;
    const Option& option = problem_.options[booking.option];
    const WorkingTime& time = *option.run_time;
    const Time floor = option.work > 0 ? time.start_at(time.worked_by(least_end - 1) + 1 - option.work) : least_end;
    return std::max(floor, booking.timing.start + 1);
}

}  // namespace takt
