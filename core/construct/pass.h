#pragma once

#include <span>
#include <vector>

#include "core/construct/parked_units.h"
#include "core/construct/pin_guard.h"

namespace takt {

/// What a pass would like to do with each operation.
struct Wishes {
    /// From a list of choices, whose options may be none. Operations that it leaves out rank last, in their own order.
    Wishes(const Problem& problem, std::span<const Choice> list);

    Table<OperationIndex, std::int32_t> ranks;
    Table<OperationIndex, Choice> choices;
    /// An operation waits for its wished machine while that is blocked, and takes another only if it never can.
    bool keeps_machines = false;
};

/// Places a timed plan's open units in a picker's order. A unit that does not fit yet is tried again after each
/// placement that may have made room for it.
class Pass {
public:
    Pass(TimedPlan& timed, Units& units, const Wishes& wishes)
        : timed_(timed), units_(units), wishes_(wishes), parked_(timed) {}

    /// Holds back any unit that the guard refuses.
    void guard(PinGuard& guard) { guard_ = &guard; }

    /// Places only these units.
    void restrict_to(Table<UnitIndex, std::uint8_t> allowed) { allowed_ = std::move(allowed); }

    /// What stopped the units that could not be placed. Empty if all are.
    std::vector<Outcome> run(Picker& picker);

    /// Places all of the operations, trying their machines in turn, or none.
    Outcome place_unit(std::span<const OperationIndex> operations, OptionIndex first_option = {});

private:
    void count_predecessors(Picker& picker);
    void release_successors(std::span<const OperationIndex> placed, Picker& picker);
    /// When no unit fits whole, lots under way may still get past each other step by step.
    bool place_a_single_step(Picker& picker);
    Outcome place_from(std::span<const OperationIndex> operations, std::size_t next);
    [[nodiscard]] std::vector<OptionIndex> options_by_merit(Choice choice) const;

    TimedPlan& timed_;
    Units& units_;
    const Wishes& wishes_;
    PinGuard* guard_ = nullptr;
    Table<UnitIndex, std::uint8_t> allowed_;
    Table<UnitIndex, std::int32_t> waiting_;
    ParkedUnits parked_;
    /// How many more failed options the present unit may try.
    int retries_ = 0;
    OptionIndex first_option_;
};

}  // namespace takt
