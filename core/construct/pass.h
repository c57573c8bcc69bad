#pragma once

#include <span>
#include <vector>

#include "core/construct/picker.h"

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

/// Choices that keep as many pinned starts as can be kept: the pinned operations and what they wait for.
struct PinGuard {
    std::vector<Choice> skeleton;
    std::int32_t missed_pins = 0;
};

/// Places a timed plan's open units in a picker's order. A unit that does not fit yet is tried again after each
/// placement that may have made room for it.
class Pass {
public:
    Pass(TimedPlan& timed, Units& units, const Wishes& wishes) : timed_(timed), units_(units), wishes_(wishes) {}

    /// Refuses any unit after which the guard's skeleton would miss more pins.
    void guard(const PinGuard& guard);

    /// Places only these units.
    void restrict_to(Table<UnitIndex, std::uint8_t> allowed) { allowed_ = std::move(allowed); }

    /// What stopped the units that could not be placed. Empty if all are.
    std::vector<Outcome> run(Picker& picker);

private:
    struct Parked {
        UnitIndex unit;
        Outcome outcome;
    };

    void count_predecessors(Picker& picker);
    void release_successors(std::span<const OperationIndex> placed, Picker& picker);
    /// When no unit fits whole, lots under way may still get past each other step by step.
    bool place_a_single_step(Picker& picker);
    Outcome place_unit(std::span<const OperationIndex> operations);
    Outcome place_from(std::span<const OperationIndex> operations, std::size_t next);
    [[nodiscard]] std::vector<OptionIndex> options_by_merit(Choice choice) const;
    [[nodiscard]] bool is_guarded(OperationIndex operation) const {
        return guard_ != nullptr && guarded_operations_[operation] != 0;
    }
    Outcome check_guard(std::span<const OperationIndex> operations);

    TimedPlan& timed_;
    Units& units_;
    const Wishes& wishes_;
    const PinGuard* guard_ = nullptr;
    Table<MachineIndex, std::uint8_t> guarded_machines_;
    Table<OperationIndex, std::uint8_t> guarded_operations_;
    Table<UnitIndex, std::uint8_t> allowed_;
    Table<UnitIndex, std::int32_t> waiting_;
    std::vector<Parked> parked_;
    /// How many more failed options the present unit may try.
    int retries_ = 0;
};

}  // namespace takt
