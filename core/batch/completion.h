#pragma once

#include "core/batch/batches.h"
#include "core/batch/bookings.h"

namespace takt {

/// Why a batch cannot be finished.
struct Conflict {
    enum class Kind : std::uint8_t { kNone, kNoSlot, kMaterial, kMaxWait, kOverstay, kBookedTooSoon, kTooLate };
    Kind kind = Kind::kNone;
    /// The first operation at fault, and the earliest that it could start.
    OperationIndex operation;
    Time start = kNever;
    /// For kMaxWait and kOverstay: the booked step before it, and for kOverstay the gap that that one must clear.
    OperationIndex waiting;
    Gap gap;
    MaterialIndex material;

    explicit operator bool() const { return kind != Kind::kNone; }
};

/// Finds the earliest or the latest way to finish a batch among the booked work. A step that would make the one before
/// it wait too long, for its `max_wait` or for its machine's next booking, sends that one later, until all fit. For a
/// chain of steps that is exact. A material that some unbooked lot will make is taken to be there.
class Completer {
public:
    explicit Completer(Bookings& bookings);

    /// No start of the operation before this, until the batch has been tried.
    void hold_back(OperationIndex operation, Time floor) { floors_[operation] = floor; }
    /// The wait after this operation is past saving, and no longer counts.
    void excuse_wait(OperationIndex operation) { excused_[operation] = 1; }
    /// The latest start of the operation's successors that its `max_wait` allows.
    [[nodiscard]] Time spoils_at(OperationIndex operation) const;

    /// Books the batch's other operations as early as they can be. On a conflict it books nothing.
    Conflict book_earliest(Batch batch, Firmness firmness = Firmness::kMovable);
    /// The same, as late as ends by `target`, or else as early as can be.
    Conflict book_latest(Batch batch, Time target);

private:
    /// Keeps the floors. Gives up once the batch cannot end by `limit`.
    Conflict complete(Batch batch, Time limit);
    [[nodiscard]] Booking best_booking(OperationIndex operation, Conflict& conflict) const;
    [[nodiscard]] Conflict look_back(OperationIndex operation, Time start) const;
    [[nodiscard]] Time floor_to_mend(const Conflict& conflict) const;
    /// Raises the operation's floor as far as the batch still ends by `target`. False if it never does.
    bool put_off(Batch batch, OperationIndex operation, Time earliest, Time target, Seconds grain);
    void clear_floors(Batch batch);

    Bookings& bookings_;
    const Problem& problem_;
    Table<OperationIndex, Seconds> leads_;
    Table<OperationIndex, Time> floors_;
    Table<OptionIndex, Time> option_floors_;
    Table<OperationIndex, std::uint8_t> excused_;
    Firmness firmness_ = Firmness::kMovable;
    /// The starts of the batch's operations in the last trial that succeeded.
    Table<OperationIndex, Time> found_;
};

}  // namespace takt
