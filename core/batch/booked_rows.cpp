#include "core/batch/booked_rows.h"

#include "core/timing/schedule_writer.h"

namespace takt {
namespace {

struct BookedRow {
    Stay stay;
    MachineIndex machine;
    Timing timing;
};

Timing timing_of_stay(const Bookings& bookings, const Stay& stay, Seconds setup, Time free) {
    const Task& task = bookings.problem().tasks[stay.task];
    const Booking& booking = bookings[stay.task];
    Timing timing = booking.timing;
    timing.leave = bookings.leave(stay.task, booking, stay.auxiliary);
    timing.end = std::min(timing.end, timing.leave);
    if (stay.begin == kLongAgo) return timing;
    const WorkingTime& time = bookings.setup_time(booking.option, stay.auxiliary);
    const Time needed = timing.start - task.transfer_in;
    const Interval timely =
        setup > 0 ? timely_setup(time, time.run(free, setup), setup, needed) : Interval{needed, needed};
    timing.setup_start = timely.start;
    timing.setup_end = timely.end;
    return timing;
}

}  // namespace

google::protobuf::RepeatedPtrField<v1::Operation> booked_rows(const Bookings& bookings) {
    const Problem& problem = bookings.problem();
    const auto has_row = [&](TaskIndex task) {
        return bookings.has(task) && problem.tasks[task].stage != Stage::kDone;
    };
    std::vector<BookedRow> rows;
    for (const TaskIndex task : problem.tasks.indices()) {
        if (has_row(task) && !problem.options[bookings[task].option].machine) {
            rows.push_back({{.task = task}, {}, timing_of_stay(bookings, {.task = task}, 0, problem.now)});
        }
    }
    for (const MachineIndex machine : problem.machines.indices()) {
        SetupState state = problem.machines[machine].set_up_for;
        Time free = problem.now;
        for (const Stay& stay : bookings.stays(machine)) {
            const Timing timing = timing_of_stay(bookings, stay, bookings.setup_of(stay, machine, state).time, free);
            if (has_row(stay.task)) rows.push_back({stay, machine, timing});
            state = stay.state;
            free = std::max(free, timing.leave);
        }
    }
    std::ranges::stable_sort(rows, {}, [](const BookedRow& row) { return row.timing.start; });
    google::protobuf::RepeatedPtrField<v1::Operation> written;
    for (const auto& [stay, machine, timing] : rows) {
        v1::Operation& row = *written.Add();
        write_row(problem, problem.tasks[stay.task], machine, timing, row);
        row.set_auxiliary(static_cast<bool>(stay.auxiliary));
    }
    return written;
}

std::vector<Choice> booked_choices(const Bookings& bookings, std::span<const Choice> first) {
    const Problem& problem = bookings.problem();
    Table<TaskIndex, std::uint8_t> is_first(problem.tasks.size());
    for (const Choice& choice : first) is_first[choice.task] = 1;
    std::vector<Choice> choices(first.begin(), first.end());
    for (const TaskIndex task : problem.tasks.indices()) {
        if (!bookings.has(task) || is_first[task] != 0 || problem.tasks[task].has_started()) continue;
        choices.push_back({task, bookings[task].option, bookings[task].timing.start});
    }
    std::ranges::stable_sort(choices.begin() + std::ssize(first), choices.end(), {}, &Choice::not_before);
    return choices;
}

}  // namespace takt
