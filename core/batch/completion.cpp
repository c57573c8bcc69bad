#include "core/batch/completion.h"

#include <numeric>

namespace takt {

Completer::Completer(Bookings& bookings)
    : bookings_(bookings),
      problem_(bookings.problem()),
      leads_(lead_times(problem_)),
      floors_(problem_.operations.size(), kLongAgo),
      option_floors_(problem_.options.size(), kLongAgo),
      excused_(problem_.operations.size()),
      found_(problem_.operations.size()) {}

Time Completer::spoils_at(OperationIndex operation) const {
    const Operation& lot = problem_.operations[operation];
    if (lot.max_wait >= kNever || excused_[operation] != 0) return kNever;
    return bookings_[operation].timing.end + lot.max_wait + lot.transfer_out;
}

Conflict Completer::book_earliest(Batch batch, Firmness firmness) {
    firmness_ = firmness;
    const Conflict conflict = complete(batch, kNever);
    clear_floors(batch);
    return conflict;
}

Conflict Completer::book_latest(Batch batch, Time target) {
    firmness_ = Firmness::kMovable;
    // Starts are tried in steps that divide every time of the batch.
    Seconds grain = kHour;
    for (const OperationIndex operation : batch) grain = std::gcd(grain, leads_[operation]);
    bool has_fitted = false;
    for (const OperationIndex operation : batch) {
        if (bookings_.has(operation) || problem_.operations[operation].pinned_start < kNever) continue;
        const Time earliest = has_fitted ? found_[operation] : problem_.operations[operation].release - 1;
        has_fitted = put_off(batch, operation, earliest, target, grain) || has_fitted;
        if (!has_fitted) break;
    }
    return book_earliest(batch);
}

bool Completer::put_off(Batch batch, OperationIndex operation, Time earliest, Time target, Seconds grain) {
    const std::size_t size = bookings_.added().size();
    const Time given = floors_[operation];
    const auto fits = [&](Time floor) {
        floors_[operation] = std::max(floor, given);
        if (complete(batch, target)) return false;
        for (const OperationIndex member : batch) found_[member] = bookings_[member].timing.start;
        bookings_.rewind(size);
        return true;
    };
    // Gallops back from the start with no wait at all, and then bisects.
    Time too_late = target - leads_[operation] + grain;
    Time best = kLongAgo;
    for (Seconds stride = grain; best == kLongAgo && too_late > earliest + 1; stride *= 2) {
        const Time floor = std::max(too_late - stride, earliest + 1);
        if (fits(floor)) {
            best = found_[operation];
        } else {
            too_late = floor;
        }
    }
    while (best > kLongAgo && too_late - best > grain) {
        const Time floor = too_late - std::max<Seconds>(1, (too_late - best) / grain / 2) * grain;
        if (fits(floor)) {
            best = found_[operation];
        } else {
            too_late = floor;
        }
    }
    floors_[operation] = std::max(best, given);
    return best > kLongAgo;
}

void Completer::clear_floors(Batch batch) {
    for (const OperationIndex operation : batch) floors_[operation] = kLongAgo;
}

Conflict Completer::complete(Batch batch, Time limit) {
    constexpr int kMostLookBacks = 2000;
    const std::vector<OperationIndex>& added = bookings_.added();
    const auto size = std::ssize(added);
    for (const OperationIndex operation : batch) {
        for (const OptionIndex option : problem_.operations[operation].options)
            option_floors_[option] = floors_[operation];
    }
    Conflict conflict;
    int look_backs = 0;
    for (OperationIndex operation{batch.first}; operation.value < batch.last && !conflict;) {
        const bool is_fixed = bookings_.has(operation);
        const Booking booking = is_fixed ? bookings_[operation] : best_booking(operation, conflict);
        const Time start = booking.timing.start;
        if (!conflict && !problem_.operations[operation].has_started()) {
            conflict = look_back(operation, start);
            if (is_fixed && bookings_.ready(operation) > start) {
                conflict = {Conflict::Kind::kBookedTooSoon, operation, bookings_.ready(operation)};
            }
            if (booking.timing.end + leads_[operation] - problem_.least_work(operation) > limit) {
                conflict = {Conflict::Kind::kTooLate, operation, start};
            }
        }
        if (!conflict) {
            if (!is_fixed) bookings_.add(operation, booking);
            ++operation.value;
            continue;
        }
        const auto movable = std::find(added.begin() + size, added.end(), conflict.waiting);
        if (movable == added.end() || ++look_backs > kMostLookBacks) break;
        operation = conflict.waiting;
        option_floors_[bookings_[operation].option] = floor_to_mend(conflict);
        bookings_.rewind(movable - added.begin());
        conflict = {};
    }
    if (conflict) bookings_.rewind(size);
    return conflict;
}

/// Of the options that the steps before can wait for, the one that ends first. Failing that, the one that starts first.
Booking Completer::best_booking(OperationIndex operation, Conflict& conflict) const {
    const Operation& asking = problem_.operations[operation];
    Time ready = bookings_.ready(operation);
    for (const Draw& draw : asking.draws) {
        if (!bookings_.is_still_to_be_made(draw.material)) ready = bookings_.in_stock(draw, ready);
        if (ready < kNever) continue;
        conflict = {.kind = Conflict::Kind::kMaterial, .operation = operation, .material = draw.material};
        return {};
    }
    Booking best{.timing = {.start = kNever}};
    std::pair<bool, Time> best_merit{true, kNever};
    for (const OptionIndex option : asking.options) {
        const Booking found = bookings_.earliest(operation, option, std::max(ready, option_floors_[option]), firmness_);
        const bool is_too_late =
            found.timing.start >= kNever ||
            (asking.options.size() > 1 && static_cast<bool>(look_back(operation, found.timing.start)));
        const std::pair merit(is_too_late, is_too_late ? found.timing.start : found.timing.end);
        if (merit >= best_merit) continue;
        best_merit = merit;
        best = found;
    }
    if (best.timing.start >= kNever) conflict = {Conflict::Kind::kNoSlot, operation};
    return best;
}

Conflict Completer::look_back(OperationIndex operation, Time start) const {
    for (const OperationIndex earlier : problem_.operations[operation].predecessors) {
        const Gap gap = bookings_.tightest_gap(earlier);
        if (start > gap.clear_by) return {Conflict::Kind::kOverstay, operation, start, earlier, gap};
        if (start > spoils_at(earlier)) return {Conflict::Kind::kMaxWait, operation, start, earlier};
    }
    return {};
}

Time Completer::floor_to_mend(const Conflict& conflict) const {
    const Operation& earlier = problem_.operations[conflict.waiting];
    if (conflict.kind == Conflict::Kind::kOverstay) return conflict.gap.after.begin + earlier.transfer_in;
    const Booking& booking = bookings_[conflict.waiting];
    const Time least_end = conflict.start - earlier.transfer_out - earlier.max_wait;
    const Option& option = problem_.options[booking.option];
    const WorkingTime& time = *option.run_time;
    const Time floor = option.work > 0 ? time.start_at(time.worked_by(least_end - 1) + 1 - option.work) : least_end;
    return std::max(floor, booking.timing.start + 1);
}

}  // namespace takt
