#include "core/batch/booked_rows.h"

#include "core/plan/schedule_writer.h"

namespace takt {
namespace {

struct BookedRow {
    Stay stay;
    MachineIndex machine;
    Timing timing;
};

Timing timing_of_stay(const Bookings& bookings, const Stay& stay, Seconds setup, Time free) {
    const Operation& operation = bookings.problem().operations[stay.operation];
    const Booking& booking = bookings[stay.operation];
    Timing timing = booking.timing;
    timing.leave = bookings.leave(stay.operation, booking, stay.auxiliary);
    timing.end = std::min(timing.end, timing.leave);
    if (stay.begin == kLongAgo) return timing;
    const WorkingTime& time = bookings.setup_time(booking.option, stay.auxiliary);
    const Time needed = timing.start - operation.transfer_in;
    const Interval timely =
        setup > 0 ? timely_setup(time, time.run(free, setup), setup, needed) : Interval{needed, needed};
    timing.setup_start = timely.start;
    timing.setup_end = timely.end;
    return timing;
}

}  // namespace

google::protobuf::RepeatedPtrField<v1::Operation> booked_rows(const Bookings& bookings) {
    const Problem& problem = bookings.problem();
    const auto has_row = [&](OperationIndex operation) {
        return bookings.has(operation) && problem.operations[operation].status != Status::kDone;
    };
    std::vector<BookedRow> rows;
    for (const OperationIndex operation : problem.operations.indices()) {
        if (has_row(operation) && !problem.options[bookings[operation].option].machine) {
            rows.push_back(
                {{.operation = operation}, {}, timing_of_stay(bookings, {.operation = operation}, 0, problem.now)});
        }
    }
    for (const MachineIndex machine : problem.machines.indices()) {
        SetupState state = problem.machines[machine].set_up_for;
        Time free = problem.now;
        for (const Stay& stay : bookings.stays(machine)) {
            const Timing timing = timing_of_stay(bookings, stay, bookings.setup_of(stay, machine, state).time, free);
            if (has_row(stay.operation)) rows.push_back({stay, machine, timing});
            state = stay.state;
            free = std::max(free, timing.leave);
        }
    }
    std::ranges::stable_sort(rows, {}, [](const BookedRow& row) { return row.timing.start; });
    google::protobuf::RepeatedPtrField<v1::Operation> written;
    for (const auto& [stay, machine, timing] : rows) {
        v1::Operation& row = *written.Add();
        write_row(problem, problem.operations[stay.operation], machine, timing, row);
        row.set_auxiliary(static_cast<bool>(stay.auxiliary));
        if (!stay.auxiliary) row.set_option(problem.option_sources[bookings[stay.operation].option]->id());
    }
    return written;
}

std::vector<Choice> booked_choices(const Bookings& bookings, std::span<const Choice> first) {
    const Problem& problem = bookings.problem();
    Table<OperationIndex, std::uint8_t> is_first(problem.operations.size());
    for (const Choice& choice : first) is_first[choice.operation] = 1;
    std::vector<Choice> choices(first.begin(), first.end());
    for (const OperationIndex operation : problem.operations.indices()) {
        if (!bookings.has(operation) || is_first[operation] != 0 || problem.operations[operation].has_started())
            continue;
        choices.push_back({operation, bookings[operation].option, bookings[operation].timing.start});
    }
    std::ranges::stable_sort(choices.begin() + std::ssize(first), choices.end(), {}, &Choice::not_before);
    return choices;
}

}  // namespace takt
