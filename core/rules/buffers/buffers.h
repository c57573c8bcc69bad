#pragma once

#include <vector>

#include "core/rules/frame/rule.h"

namespace takt {

/// Rule 8, and the parts of rules 9 and 19 by which a lot waits in its machine. A lot that may block its machine has no
/// `leave` until its next step or a place in the buffer takes it. Until then the machine refuses other work.
class Buffers : public Rule {
public:
    using Rule::Rule;

    static bool bears_on(const Problem& problem, const Operation& operation);

    void reset();
    void book_running(OperationIndex index);
    [[nodiscard]] Outcome admit(const Attempt& attempt, MachineIndex machine, Seconds setup, Time& free) const;
    [[nodiscard]] Choice needed_delay(const Attempt& attempt, const Timing& timing) const;
    void make_room(const Attempt& attempt, const Timing& own);
    void book(const Attempt& attempt, Timing& timing);
    void occupy(OperationIndex index, MachineIndex machine, Time until);

private:
    struct Exit {
        /// The lots in the machine whose `leave` is open, and the latest of them. Only facts put more than one there.
        std::int32_t holders = 0;
        OperationIndex holder;
        /// When each place in its buffer comes free.
        std::vector<Time> places;
    };

    [[nodiscard]] static bool blocks(const Problem& problem, const Operation& operation, const Option& option);
    [[nodiscard]] bool hands_over_directly(OperationIndex holder, const Operation& operation, Seconds setup) const;
    [[nodiscard]] bool swaps_with(OperationIndex holder, const Attempt& attempt, MachineIndex machine) const;
    void seat_waiting_lots();
    [[nodiscard]] const Time* buffer_place(OperationIndex holder) const;
    void empty_tank(OperationIndex holder);
    void move_to_buffer(OperationIndex holder);
    void settle_leave(OperationIndex holder, Time leave);

    Table<MachineIndex, Exit> exits_;
    /// The place in its machine's buffer where the lot waits for a successor that is not placed yet, or -1.
    Table<OperationIndex, std::int32_t> seats_;
    /// The operation that has taken the lot's machine in a swap, before the lot's next step was placed.
    Table<OperationIndex, OperationIndex> takers_;
};

}  // namespace takt
