#include "core/batch/windows.h"

#include <map>

namespace takt {

Outlook::Outlook(Bookings& bookings, Completer& completer, const Selection& selection)
    : bookings_(bookings),
      problem_(bookings.problem()),
      selection_(selection),
      leads_(lead_times(problem_)),
      leaders_(problem_.tasks.size()),
      earliest_(problem_.tasks.size(), {.timing = {.start = kNever, .end = kNever}}),
      latest_starts_(problem_.tasks.size(), kNever) {
    find_leaders();
    for (const OrderIndex index : problem_.orders.indices()) {
        const RoutingIndex selected = selection[index];
        if (!selected) continue;
        bool is_begun = false;
        for (const TaskIndex task : problem_.routings[selected].tasks) is_begun = is_begun || bookings.has(task);
        for (const RoutingIndex routing : problem_.orders[index].routings) {
            if (routing != selected && (is_begun || !problem_.routings[routing].fault.empty())) continue;
            for (const Batch batch : batches_of(problem_, routing)) look_ahead(batch, bookings, completer);
        }
    }
    find_latest_starts();
}

void Outlook::find_leaders() {
    std::map<std::pair<const v1::Step*, double>, TaskIndex> latest;
    for (const Batch batch : batches_of(problem_, selection_)) {
        bool has_overtaken = false;
        for (const TaskIndex index : batch) {
            const Task& task = problem_.tasks[index];
            const TaskIndex leader = std::exchange(latest[{task.step, task.quantity}], index);
            if (!leader || task.step->options_size() != 1 || batch.contains(leader)) continue;
            const Order& first = problem_.orders[problem_.tasks[leader].order];
            const Order& second = problem_.orders[task.order];
            if (first.release <= second.release && date_of(first) <= date_of(second)) leaders_[index] = leader;
            has_overtaken |= bookings_.has(index) && !task.has_started() &&
                             (!bookings_.has(leader) || bookings_[leader].timing.start > bookings_[index].timing.start);
        }
        for (const TaskIndex index : has_overtaken ? batch : Batch()) leaders_[index] = {};
    }
}

/// Behind the like batch before, and behind the orders that the task's own comes after.
Time Outlook::floor_of(TaskIndex task) const {
    const Task& follower = problem_.tasks[task];
    Time floor = kLongAgo;
    for (const OrderIndex earlier : problem_.orders[follower.order].after) {
        for (const TaskIndex other : selection_[earlier] ? problem_.routings[selection_[earlier]].tasks : Batch()) {
            if (earliest_[other].timing.end < kNever) floor = std::max(floor, earliest_[other].timing.end);
        }
    }
    const TaskIndex leader = leaders_[task];
    if (!leader || earliest_[leader].timing.start >= kNever || follower.options.empty()) return floor;
    const Option& option = problem_.options[follower.options[0]];
    if (!option.machine) return floor;
    const SetupState before = problem_.tasks[leader].setup_state;
    const Seconds setup = problem_.setup(option.machine, option.setup, before, follower.setup_state).time;
    const Time free = earliest_[leader].timing.end + problem_.tasks[leader].transfer_out;
    return std::max(floor, (setup > 0 ? option.setup_time->run(free, setup).end : free) + follower.transfer_in);
}

void Outlook::look_ahead(Batch batch, Bookings& bookings, Completer& completer) {
    const std::size_t size = bookings.added().size();
    for (const TaskIndex task : batch) completer.hold_back(task, floor_of(task));
    if (completer.book_earliest(batch)) completer.book_earliest(batch);
    for (const TaskIndex task : batch) {
        if (bookings.has(task)) earliest_[task] = bookings[task];
    }
    bookings.rewind(size);
}

void Outlook::find_latest_starts() {
    for (TaskIndex index{problem_.tasks.size() - 1}; index; --index.value) {
        const Task& task = problem_.tasks[index];
        Time finish = date_of(problem_.orders[task.order]);
        if (finish >= kNever || task.has_started() || task.options.empty()) continue;
        for (const TaskIndex later : task.successors) finish = std::min(finish, latest_starts_[later] - task.min_wait);
        Time& latest = latest_starts_[index] = kLongAgo;
        for (const OptionIndex option : task.options) {
            latest = std::max(latest, latest_open_start(task, problem_.options[option], finish, problem_.now));
        }
    }
}

void Outlook::write(TaskIndex task, v1::Window& window) const {
    const Task& named = problem_.tasks[task];
    const Order& order = problem_.orders[named.order];
    window.set_order(order.source->id());
    window.set_route(problem_.routings[named.routing].route->id());
    window.set_step(named.step->id());
    window.set_lot(problem_.lots[named.lot].number);
    window.set_placed(bookings_.has(task));
    const auto& [option, timing, setup] = earliest_[task];
    if (timing.start < kNever) {
        const MachineIndex machine = problem_.options[option].machine;
        if (machine) window.set_machine(problem_.machines[machine].source->id());
        *window.mutable_earliest_start() = to_timestamp(timing.start);
        *window.mutable_earliest_end() = to_timestamp(timing.end);
    }
    if (date_of(order) >= kNever) return;
    const Time finish = date_of(order) - leads_[task] + problem_.least_work(task) + named.transfer_out;
    *window.mutable_latest_finish() = to_timestamp(finish);
    *window.mutable_latest_start() = to_timestamp(latest_starts_[task]);
    window.set_late(timing.start > latest_starts_[task] || timing.end + named.transfer_out > finish);
}

void Outlook::write_windows(google::protobuf::RepeatedPtrField<v1::Window>& windows) const {
    for (const TaskIndex index : problem_.tasks.indices()) {
        const Task& task = problem_.tasks[index];
        if (!task.has_started() && selection_[task.order] == task.routing) write(index, *windows.Add());
    }
}

bool Outlook::is_open_to_choice(TaskIndex task) const {
    const Task& asking = problem_.tasks[task];
    const Time start = earliest_[task].timing.start;
    if (bookings_.has(task) || start >= kNever) return false;
    for (const OrderIndex earlier : problem_.orders[asking.order].after) {
        for (const TaskIndex other : selection_[earlier] ? problem_.routings[selection_[earlier]].tasks : Batch()) {
            if (!bookings_.has(other)) return false;
        }
    }
    return std::ranges::all_of(asking.predecessors, [&](TaskIndex earlier) { return bookings_.has(earlier); }) &&
           std::ranges::all_of(asking.draws,
                               [&](const Draw& draw) { return bookings_.in_stock(draw, start) == start; });
}

/// True if a lot of another batch, which came before `before`, waits in one of the task's machines.
bool Outlook::is_held(TaskIndex task, Time before) const {
    bool is_held = false;
    problem_.for_each_machine(problem_.options[earliest_[task].option], [&](MachineIndex machine) {
        for (const Stay& stay : bookings_.stays(machine)) {
            const TaskIndex awaited = stay.begin <= before ? bookings_.awaited(stay) : TaskIndex();
            is_held = is_held || (awaited && problem_.tasks[awaited].lot != problem_.tasks[task].lot);
        }
    });
    return is_held;
}

bool Outlook::is_next_in_turn(TaskIndex task) const {
    const Task& asking = problem_.tasks[task];
    const auto is_booked = [&](TaskIndex other) { return bookings_.has(other); };
    if (const TaskIndex leader = leaders_[task]) {
        if (!is_booked(leader) || !std::ranges::all_of(problem_.tasks[leader].successors, is_booked)) return false;
    }
    return asking.max_wait > 0 ||
           std::ranges::none_of(asking.successors, [&](TaskIndex later) { return is_held(later, kNever); });
}

void Outlook::write_candidates(google::protobuf::RepeatedPtrField<v1::Window>& candidates) const {
    enum class Urgency : std::uint8_t { kCannotWait, kInTurn, kOutOfTurn };
    std::map<Urgency, std::vector<TaskIndex>> found;
    for (const TaskIndex index : problem_.tasks.indices()) {
        const Task& task = problem_.tasks[index];
        if (!is_open_to_choice(index) || is_held(index, earliest_[index].timing.start - task.transfer_in)) continue;
        const bool cannot_wait = std::ranges::any_of(
            task.predecessors, [&](TaskIndex earlier) { return problem_.tasks[earlier].max_wait == 0; });
        const Urgency by_turn = is_next_in_turn(index) ? Urgency::kInTurn : Urgency::kOutOfTurn;
        found[cannot_wait ? Urgency::kCannotWait : by_turn].push_back(index);
    }
    if (found.empty()) return;
    for (const TaskIndex task : found.begin()->second) write(task, *candidates.Add());
}

}  // namespace takt
