#pragma once

#include <functional>
#include <string_view>

#include "core/mip/periods.h"
#include "core/mip/program.h"
#include "core/mip/solver.h"

namespace takt::mip {

/// What a program may decide about one queue's lot on one machine in one period.
enum class Freedom : std::uint8_t {
    /// Everything.
    kFree,
    /// Everything, and its size may be a fraction.
    kFluid,
    /// Everything, in fractions, and it has no place in a sequence.
    kRelaxed,
    /// It exists if it is among the given lots, with any size.
    kKept,
    /// It exists if it is among the given lots, with that size.
    kSized,
};

/// The block of a plan that a program decides.
struct Scope {
    /// All is free if this is empty.
    std::function<Freedom(QueueIndex queue, std::int32_t option, std::int32_t period)> freedom;
    PeriodLots given;
    /// Lots that are kept or sized also keep their order.
    bool keeps_order = false;
    /// The given lots are the MIP start.
    bool is_start = false;
    /// Steps that overlap among the given lots may go on doing so.
    bool keeps_overlaps = false;
    /// Demand may be met late, at a price. Without that, the first solution is slower to find but of use.
    bool allows_backlog = false;
};

/// A lot that may exist. Times are in hours.
struct Slot {
    QueueIndex queue;
    std::int32_t option = 0;
    std::int32_t period = 0;
    MachineIndex machine;
    Freedom freedom = Freedom::kFree;
    const PeriodLot* given = nullptr;
    double setup = 0;
    double time_per_unit = 0;
    double time_per_lot = 0;
    double least = 0;
    double most = 0;
    /// The machine is set up for it now.
    bool is_set_up = false;
    Sum quantity;

    [[nodiscard]] bool is_fixed() const { return freedom >= Freedom::kKept; }
    [[nodiscard]] bool is_whole() const { return freedom != Freedom::kRelaxed; }
};

/// A checked solution.
struct Solution {
    PeriodLots lots;
    double objective = 0;
    double bound = 0;
};

/// What all formulations share: the lots in scope, their sizes, the stock between steps, and the way back to lots.
/// Slots are named by their position in slots().
class LotProgram : public Program {
public:
    /// The printed formulations force lots that nobody needs, so they must be allowed to make too much.
    enum class Surplus : std::uint8_t { kForbidden, kAllowed };

    /// The periods and the scope must outlive it.
    LotProgram(const Periods& periods, const Scope& scope, Surplus surplus);

    [[nodiscard]] const Periods& periods() const { return periods_; }
    [[nodiscard]] const Scope& scope() const { return scope_; }
    [[nodiscard]] const Table<QueueIndex, sizing::Queue>& queues() const { return periods_.model().queues; }
    [[nodiscard]] Range<MachineIndex> machines() const { return periods_.model().machines.indices(); }
    /// By queue, then by option, then by period.
    [[nodiscard]] const std::vector<Slot>& slots() const { return slots_; }
    [[nodiscard]] const std::vector<int>& slots_of(QueueIndex queue, std::int32_t period) const {
        return by_queue_[queue][period];
    }
    [[nodiscard]] const std::vector<int>& slots_on(MachineIndex machine, std::int32_t period) const {
        return by_machine_[machine][period];
    }
    /// The slot of the same queue and option in the period before, or -1.
    [[nodiscard]] int slot_before(int slot) const;
    /// The queue that this one supplies, if any.
    [[nodiscard]] QueueIndex consumer_of(QueueIndex queue) const;
    /// The sum of these slots' entries in a table by slot.
    static Sum total(const std::vector<int>& slots, const std::vector<Sum>& table);
    /// False if sequencing the slots would take more memory than a program is worth.
    [[nodiscard]] bool is_tractable() const;

    /// A column named after the slot.
    Sum column(std::string_view letter, const Slot& slot, double most, bool is_integer);
    /// Whether the lot exists, tied to its size.
    Sum add_existence(const Slot& slot);
    /// Charges for the slot's work and for `setups` of its setups, and returns how long they take.
    Sum charge_time(const Slot& slot, const Sum& quantity, const Sum& lots, const Sum& setups);
    /// No step takes more than the one before has made. Each period's demand is met, or if `allows_backlog` is charged
    /// for; returns the backlog of each last queue by period.
    Table<QueueIndex, std::vector<Sum>> balance_stock(bool allows_backlog);
    /// Cuts that say that a step which has to run by some period needs a setup by then, unless it has one now.
    void require_setups(const std::vector<Sum>& setups, const Table<QueueIndex, std::vector<Sum>>& backlogs);
    /// Names a lot of the solution. `start` is on the plant's clock.
    void add_output(const Slot& slot, Sum quantity, Sum start);

    /// Nothing unless the solver's answer satisfies every row.
    [[nodiscard]] std::optional<Solution> solve(const Solver& solver, const Limits& limits, std::string& failure) const;

private:
    struct Output {
        const Slot* slot;
        Sum quantity;
        Sum start;
    };

    void add_slot(QueueIndex index, std::int32_t option, std::int32_t period, Surplus surplus);
    [[nodiscard]] double backlog_price(QueueIndex last) const;

    const Periods& periods_;
    const Scope& scope_;
    Surplus surplus_;
    double work_price_;
    double setup_price_;
    std::vector<Slot> slots_;
    Table<QueueIndex, std::vector<std::vector<int>>> by_queue_;
    Table<MachineIndex, std::vector<std::vector<int>>> by_machine_;
    std::vector<Output> outputs_;
};

}  // namespace takt::mip
