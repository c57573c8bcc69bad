#pragma once

#include "core/batch/completion.h"
#include "takt/v1/batch.pb.h"

namespace takt {

/// The time window of every operation, given the booked work, and the operations to place next (Medeiros 1995,
/// section 4.4). Each earliest start is a bound of its own: unbooked batches do not compete with each other, except
/// that like batches, with one route and size and dates in rising order, pass each machine in the order of their
/// listing.
class TimeWindows {
public:
    /// Leaves the bookings as they were.
    TimeWindows(Bookings& bookings, Completer& completer, const Selection& selection);

    void write_windows(google::protobuf::RepeatedPtrField<v1::Window>& windows) const;
    /// An order that is not begun offers the first steps of all its routes.
    void write_candidates(google::protobuf::RepeatedPtrField<v1::Window>& candidates) const;

    /// Its start is kNever if the operation's batch has no way to finish.
    [[nodiscard]] const Booking& earliest(OperationIndex operation) const { return earliest_[operation]; }

private:
    void find_leaders();
    void look_ahead(Batch batch, Bookings& bookings, Completer& completer);
    [[nodiscard]] Time floor_of(OperationIndex operation) const;
    void find_latest_starts();
    [[nodiscard]] bool is_open_to_choice(OperationIndex operation) const;
    [[nodiscard]] bool is_next_in_turn(OperationIndex operation) const;
    [[nodiscard]] bool is_held(OperationIndex operation, Time before) const;
    void write(OperationIndex operation, v1::Window& window) const;

    const Bookings& bookings_;
    const Problem& problem_;
    const Selection& selection_;
    Table<OperationIndex, Seconds> leads_;
    /// The same step of the like batch before.
    Table<OperationIndex, OperationIndex> leaders_;
    Table<OperationIndex, Booking> earliest_;
    Table<OperationIndex, Time> latest_starts_;
};

}  // namespace takt
