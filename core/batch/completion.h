#pragma once

#include "core/batch/batches.h"
#include "core/batch/bookings.h"

namespace takt {

/// Why a batch cannot be finished.
struct Hitch {
    enum class Kind : std::uint8_t { kNone, kNoSlot, kMaterial, kMaxWait, kOverstay, kBookedTooSoon, kTooLate };
    Kind kind = Kind::kNone;
    /// The first task at fault, and the earliest that it could start.
    TaskIndex task;
    Time start = kNever;
    /// For kMaxWait and kOverstay: the booked step before it, and for kOverstay the gap that that one must clear.
    TaskIndex waiting;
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

    /// No start of the task before this, until the batch has been tried.
    void hold_back(TaskIndex task, Time floor) { floors_[task] = floor; }
    /// The wait after this task is past saving, and no longer counts.
    void excuse_wait(TaskIndex task) { excused_[task] = 1; }
    /// The latest start of the task's successors that its `max_wait` allows.
    [[nodiscard]] Time spoils_at(TaskIndex task) const;

    /// Books the batch's other tasks as early as they can be. On a hitch it books nothing.
    Hitch book_earliest(Batch batch, Firmness firmness = Firmness::kMovable);
    /// The same, as late as ends by `target`, or else as early as can be.
    Hitch book_latest(Batch batch, Time target);

private:
    /// Keeps the floors. Gives up once the batch cannot end by `limit`.
    Hitch complete(Batch batch, Time limit);
    [[nodiscard]] Booking best_booking(TaskIndex task, Hitch& hitch) const;
    [[nodiscard]] Hitch look_back(TaskIndex task, Time start) const;
    [[nodiscard]] Time floor_to_mend(const Hitch& hitch) const;
    /// Raises the task's floor as far as the batch still ends by `target`. False if it never does.
    bool put_off(Batch batch, TaskIndex task, Time earliest, Time target, Seconds grain);
    void clear_floors(Batch batch);

    Bookings& bookings_;
    const Problem& problem_;
    Table<TaskIndex, Seconds> leads_;
    Table<TaskIndex, Time> floors_;
    Table<OptionIndex, Time> option_floors_;
    Table<TaskIndex, std::uint8_t> excused_;
    Firmness firmness_ = Firmness::kMovable;
    /// The starts of the batch's tasks in the last trial that succeeded.
    Table<TaskIndex, Time> found_;
};

}  // namespace takt
