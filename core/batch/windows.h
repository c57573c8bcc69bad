#pragma once

#include "core/batch/completion.h"
#include "takt/v1/batch.pb.h"

namespace takt {

/// The time window of every task, given the booked work, and the tasks to place next (Medeiros 1995, section 4.4).
/// Each earliest start is a bound of its own: unbooked batches do not compete with each other, except that like
/// batches, with one route and size and dates in rising order, pass each machine in the order of their listing.
class Outlook {
public:
    /// Leaves the bookings as they were.
    Outlook(Bookings& bookings, Completer& completer, const Selection& selection);

    void write_windows(google::protobuf::RepeatedPtrField<v1::Window>& windows) const;
    /// An order that is not begun offers the first steps of all its routes.
    void write_candidates(google::protobuf::RepeatedPtrField<v1::Window>& candidates) const;

    /// Its start is kNever if the task's batch has no way to finish.
    [[nodiscard]] const Booking& earliest(TaskIndex task) const { return earliest_[task]; }

private:
    void find_leaders();
    void look_ahead(Batch batch, Bookings& bookings, Completer& completer);
    [[nodiscard]] Time floor_of(TaskIndex task) const;
    void find_latest_starts();
    [[nodiscard]] bool is_open_to_choice(TaskIndex task) const;
    [[nodiscard]] bool is_next_in_turn(TaskIndex task) const;
    [[nodiscard]] bool is_held(TaskIndex task, Time before) const;
    void write(TaskIndex task, v1::Window& window) const;

    const Bookings& bookings_;
    const Problem& problem_;
    const Selection& selection_;
    Table<TaskIndex, Seconds> leads_;
    /// The same step of the like batch before.
    Table<TaskIndex, TaskIndex> leaders_;
    Table<TaskIndex, Booking> earliest_;
    Table<TaskIndex, Time> latest_starts_;
};

}  // namespace takt
