#pragma once

#include <vector>

#include "core/plan/timed_plan.h"
#include "core/rules/calendars/slot.h"
#include "core/rules/frame/resource_book.h"
#include "core/rules/stock/stock_book.h"

namespace takt {

/// An operation's place in time.
struct Booking {
    OptionIndex option;
    Timing timing;
    Seconds setup = 0;
};

/// One operation's stay in one machine.
struct Stay {
    /// When the machine begins to receive the lot. kLongAgo for what is there already.
    Time begin = kLongAgo;
    OperationIndex operation;
    /// None for the option's own machine.
    AuxiliaryIndex auxiliary;
    SetupState state;
};

/// The stays around an instant on one machine. A side with none has no operation.
struct Gap {
    MachineIndex machine;
    /// The auxiliary, if it is one, as which the asking operation would use the machine.
    AuxiliaryIndex auxiliary;
    Stay before;
    Stay after;
    /// When `before` leaves, and the setup that the asking operation then needs.
    Time free = 0;
    Seconds setup = 0;
    /// The asking operation must be out by then, for `after` to get its setup.
    Time clear_by = kNever;
};

/// Operations at fixed times. Unlike the timed plan, which only appends, it takes them in any order and finds room in
/// the gaps between them (Medeiros 1995, section 4.4). A lot whose next step is not booked counts as leaving as soon as
/// it can. It does not know lines, minimum lots or the places of a buffer, so the timed plan has the last word on any
/// plan.
class Bookings {
public:
    /// Starts with the work that has started, from a timed plan that has just been reset.
    explicit Bookings(const TimedPlan& facts);

    [[nodiscard]] const Problem& problem() const { return problem_; }
    [[nodiscard]] bool has(OperationIndex operation) const { return static_cast<bool>(bookings_[operation].option); }
    [[nodiscard]] const Booking& operator[](OperationIndex operation) const { return bookings_[operation]; }
    [[nodiscard]] const std::vector<Stay>& stays(MachineIndex machine) const { return stays_[machine]; }

    /// The operations added since construction or the last removal, in that order.
    [[nodiscard]] const std::vector<OperationIndex>& added() const { return added_; }
    /// Tests nothing.
    void add(OperationIndex operation, const Booking& booking);
    /// Takes back all but the first `size` additions.
    void rewind(std::size_t size);

    /// Takes off an operation that has not started. What was added so far can no longer be rewound.
    void remove(OperationIndex operation);

    /// The earliest start that releases and the booked work before the operation allow.
    [[nodiscard]] Time ready(OperationIndex operation) const;
    /// The earliest time from `from` on at which booked work and deliveries cover the draw. kNever if they never do.
    [[nodiscard]] Time in_stock(const Draw& draw, Time from) const { return stocks_.available(draw, from); }
    /// True if a lot that is not booked yet will add to the material.
    [[nodiscard]] bool is_still_to_be_made(MaterialIndex material) const { return unbooked_outputs_[material] > 0; }

    /// One gap for each of the option's machines, for a start at `start`.
    void find_gaps(OperationIndex operation, OptionIndex option, Time start, std::vector<Gap>& gaps) const;
    /// The earliest run from `from` on behind the gaps' earlier stays, or with no gaps on empty machines. kFixed
    /// passes over resource capacity.
    [[nodiscard]] Booking slot(OperationIndex operation, OptionIndex option, Time from, const std::vector<Gap>& gaps,
                               Firmness firmness) const;
    /// The earliest run from `from` on that also ends within its gaps. Its start is kNever if there is none.
    [[nodiscard]] Booking earliest(OperationIndex operation, OptionIndex option, Time from, Firmness firmness) const;

    /// True if the lot stays in its machine until its next step takes it.
    [[nodiscard]] bool blocks(OperationIndex operation, OptionIndex option) const;
    /// The next step that the stay waits for, if that is not booked.
    [[nodiscard]] OperationIndex awaited(const Stay& stay) const;
    [[nodiscard]] Time leave(OperationIndex operation, const Booking& booking, AuxiliaryIndex auxiliary = {}) const;
    /// Of the machines that a booked lot blocks, the one that it has to clear first.
    [[nodiscard]] Gap tightest_gap(OperationIndex operation) const;
    [[nodiscard]] ChangeoverTable::Entry setup_of(const Stay& stay, MachineIndex machine, SetupState before) const;
    [[nodiscard]] const WorkingTime& setup_time(OptionIndex option, AuxiliaryIndex auxiliary) const;

    /// Changeover, resource, holding and shortage cost.
    [[nodiscard]] double cost() const;
    /// Slots looked for so far, the measure of a search's work.
    [[nodiscard]] std::uint64_t work_done() const { return work_done_; }

private:
    struct Mark {
        std::size_t resources = 0;
        std::size_t stocks = 0;
    };

    void enter(OperationIndex index, const Booking& booking);
    /// Books an operation's loads and stock changes, or with a `sign` of -1 cancels them.
    void account(OperationIndex index, int sign);
    /// Takes an operation off its machines, and leaves the accounts alone.
    void vacate(OperationIndex index);
    [[nodiscard]] Time clear_by(const Stay& next, MachineIndex machine, SetupState state) const;
    template <typename Visit>
    void for_each_stay(OptionIndex option, Visit visit) const;

    const Problem& problem_;
    Selection selection_;
    Table<OperationIndex, Booking> bookings_;
    /// By `begin`.
    Table<MachineIndex, std::vector<Stay>> stays_;
    Table<OutputIndex, std::int32_t> unbooked_operations_;
    Table<MaterialIndex, std::int32_t> unbooked_outputs_;
    /// Read only for the operations that are being set up.
    Table<OperationIndex, Timing> begun_setups_;
    std::vector<OperationIndex> added_;
    std::vector<Mark> marks_;
    ResourceBook resources_;
    StockBook stocks_;
    mutable std::vector<Gap> gaps_;
    mutable std::vector<AuxiliaryRequest> also_;
    mutable std::uint64_t work_done_ = 0;
};

}  // namespace takt
