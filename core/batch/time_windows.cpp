#include "core/batch/time_windows.h"

#include <map>

namespace takt {

TimeWindows::TimeWindows(Bookings& bookings, Completer& completer, const Selection& selection)
    : bookings_(bookings),
      problem_(bookings.problem()),
      selection_(selection),
      leads_(lead_times(problem_)),
      leaders_(problem_.operations.size()),
      earliest_(problem_.operations.size(), {.timing = {.start = kNever, .end = kNever}}),
      latest_starts_(problem_.operations.size(), kNever) {
    find_leaders();
    for (const OrderIndex index : problem_.orders.indices()) {
        const RoutingIndex selected = selection[index];
        if (!selected) continue;
        bool is_begun = false;
        for (const OperationIndex operation : problem_.routings[selected].operations)
            is_begun = is_begun || bookings.has(operation);
        for (const RoutingIndex routing : problem_.orders[index].routings) {
            if (routing != selected && (is_begun || !problem_.routings[routing].fault.empty())) continue;
            for (const Batch batch : batches_of(problem_, routing)) look_ahead(batch, bookings, completer);
        }
    }
    find_latest_starts();
}

void TimeWindows::find_leaders() {
    std::map<std::pair<const v1::Step*, double>, OperationIndex> latest;
    for (const Batch batch : batches_of(problem_, selection_)) {
        bool has_overtaken = false;
        for (const OperationIndex index : batch) {
            const Operation& operation = problem_.operations[index];
            const OperationIndex leader = std::exchange(latest[{operation.step, operation.quantity}], index);
            if (!leader || operation.step->options_size() != 1 || batch.contains(leader)) continue;
            const Order& first = problem_.orders[problem_.operations[leader].order];
            const Order& second = problem_.orders[operation.order];
            if (first.release <= second.release && date_of(first) <= date_of(second)) leaders_[index] = leader;
            has_overtaken |= bookings_.has(index) && !operation.has_started() &&
                             (!bookings_.has(leader) || bookings_[leader].timing.start > bookings_[index].timing.start);
        }
        for (const OperationIndex index : has_overtaken ? batch : Batch()) leaders_[index] = {};
    }
}

/// Behind the like batch before, and behind the orders that the operation's own comes after.
Time TimeWindows::floor_of(OperationIndex operation) const {
    const Operation& follower = problem_.operations[operation];
    Time floor = kLongAgo;
    for (const OrderIndex earlier : problem_.orders[follower.order].after) {
        for (const OperationIndex other :
             selection_[earlier] ? problem_.routings[selection_[earlier]].operations : Batch()) {
            if (earliest_[other].timing.end < kNever) floor = std::max(floor, earliest_[other].timing.end);
        }
    }
    const OperationIndex leader = leaders_[operation];
    if (!leader || earliest_[leader].timing.start >= kNever || follower.options.empty()) return floor;
    const Option& option = problem_.options[follower.options[0]];
    if (!option.machine) return floor;
    const SetupState before = problem_.operations[leader].setup_state;
    const Seconds setup = problem_.setup(option.machine, option.setup, before, follower.setup_state).time;
    const Time free = earliest_[leader].timing.end + problem_.operations[leader].transfer_out;
    return std::max(floor, (setup > 0 ? option.setup_time->run(free, setup).end : free) + follower.transfer_in);
}

void TimeWindows::look_ahead(Batch batch, Bookings& bookings, Completer& completer) {
    const std::size_t size = bookings.added().size();
    for (const OperationIndex operation : batch) completer.hold_back(operation, floor_of(operation));
    if (completer.book_earliest(batch)) completer.book_earliest(batch);
    for (const OperationIndex operation : batch) {
        if (bookings.has(operation)) earliest_[operation] = bookings[operation];
    }
    bookings.rewind(size);
}

void TimeWindows::find_latest_starts() {
    for (OperationIndex index{problem_.operations.size() - 1}; index; --index.value) {
        const Operation& operation = problem_.operations[index];
        Time finish = date_of(problem_.orders[operation.order]);
        if (finish >= kNever || operation.has_started() || operation.options.empty()) continue;
        for (const OperationIndex later : operation.successors)
            finish = std::min(finish, latest_starts_[later] - operation.min_wait);
        Time& latest = latest_starts_[index] = kLongAgo;
        for (const OptionIndex option : operation.options) {
            latest = std::max(latest, latest_open_start(operation, problem_.options[option], finish, problem_.now));
        }
    }
}

void TimeWindows::write(OperationIndex operation, v1::Window& window) const {
    const Operation& named = problem_.operations[operation];
    const Order& order = problem_.orders[named.order];
    window.set_order(order.source->id());
    window.set_route(problem_.routings[named.routing].route->id());
    window.set_step(named.step->id());
    window.set_lot(problem_.lots[named.lot].number);
    window.set_placed(bookings_.has(operation));
    const auto& [option, timing, setup] = earliest_[operation];
    if (timing.start < kNever) {
        const MachineIndex machine = problem_.options[option].machine;
        if (machine) window.set_machine(problem_.machines[machine].source->id());
        *window.mutable_earliest_start() = to_timestamp(timing.start);
        *window.mutable_earliest_end() = to_timestamp(timing.end);
    }
    if (date_of(order) >= kNever) return;
    const Time finish = date_of(order) - leads_[operation] + problem_.least_work(operation) + named.transfer_out;
    *window.mutable_latest_finish() = to_timestamp(finish);
    *window.mutable_latest_start() = to_timestamp(latest_starts_[operation]);
    window.set_late(timing.start > latest_starts_[operation] || timing.end + named.transfer_out > finish);
}

void TimeWindows::write_windows(google::protobuf::RepeatedPtrField<v1::Window>& windows) const {
    for (const OperationIndex index : problem_.operations.indices()) {
        const Operation& operation = problem_.operations[index];
        if (!operation.has_started() && selection_[operation.order] == operation.routing) write(index, *windows.Add());
    }
}

bool TimeWindows::is_open_to_choice(OperationIndex operation) const {
    const Operation& asking = problem_.operations[operation];
    const Time start = earliest_[operation].timing.start;
    if (bookings_.has(operation) || start >= kNever) return false;
    for (const OrderIndex earlier : problem_.orders[asking.order].after) {
        for (const OperationIndex other :
             selection_[earlier] ? problem_.routings[selection_[earlier]].operations : Batch()) {
            if (!bookings_.has(other)) return false;
        }
    }
    return std::ranges::all_of(asking.predecessors, [&](OperationIndex earlier) { return bookings_.has(earlier); }) &&
           std::ranges::all_of(asking.draws,
                               [&](const Draw& draw) { return bookings_.in_stock(draw, start) == start; });
}

/// True if a lot of another batch, which came before `before`, waits in one of the operation's machines.
bool TimeWindows::is_held(OperationIndex operation, Time before) const {
    bool is_held = false;
    problem_.for_each_machine(problem_.options[earliest_[operation].option], [&](MachineIndex machine) {
        for (const Stay& stay : bookings_.stays(machine)) {
            const OperationIndex awaited = stay.begin <= before ? bookings_.awaited(stay) : OperationIndex();
            is_held = is_held || (awaited && problem_.operations[awaited].lot != problem_.operations[operation].lot);
        }
    });
    return is_held;
}

bool TimeWindows::is_next_in_turn(OperationIndex operation) const {
    const Operation& asking = problem_.operations[operation];
    const auto is_booked = [&](OperationIndex other) { return bookings_.has(other); };
    if (const OperationIndex leader = leaders_[operation]) {
        if (!is_booked(leader) || !std::ranges::all_of(problem_.operations[leader].successors, is_booked)) return false;
    }
    return asking.max_wait > 0 ||
           std::ranges::none_of(asking.successors, [&](OperationIndex later) { return is_held(later, kNever); });
}

void TimeWindows::write_candidates(google::protobuf::RepeatedPtrField<v1::Window>& candidates) const {
    enum class Urgency : std::uint8_t { kCannotWait, kInTurn, kOutOfTurn };
    std::map<Urgency, std::vector<OperationIndex>> found;
    for (const OperationIndex index : problem_.operations.indices()) {
        const Operation& operation = problem_.operations[index];
        if (!is_open_to_choice(index) || is_held(index, earliest_[index].timing.start - operation.transfer_in))
            continue;
        const bool cannot_wait = std::ranges::any_of(
            operation.predecessors, [&](OperationIndex earlier) { return problem_.operations[earlier].max_wait == 0; });
        const Urgency by_turn = is_next_in_turn(index) ? Urgency::kInTurn : Urgency::kOutOfTurn;
        found[cannot_wait ? Urgency::kCannotWait : by_turn].push_back(index);
    }
    if (found.empty()) return;
    for (const OperationIndex operation : found.begin()->second) write(operation, *candidates.Add());
}

}  // namespace takt
