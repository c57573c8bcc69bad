#pragma once

#include <span>
#include <vector>

#include "core/construct/selection.h"
#include "core/plan/timed_plan.h"

namespace takt {

using UnitIndex = Index<struct UnitTag>;

/// True if the earlier operation binds its successors in time or space, by a `max_wait`, a `shelf_life`, a transfer, a
/// tank or a buffer.
bool binds_successors(const Problem& problem, const Operation& operation);

/// True if any operation binds another, is on a line or has a minimum lot.
bool has_coupled_operations(const Problem& problem);

/// The unplaced operations of a timed plan, in groups that are safe to place one after another: a lot never stops where
/// it blocks a machine, spoils or could be overtaken, and small lots come in bundles that reach their minimum.
class Units {
public:
    /// Operations of orders that are not `gathered` each stand alone. Bundles are made of lots that are near in
    /// `ranks`.
    Units(const TimedPlan& timed, const OrderFlags& gathered, const Table<OperationIndex, std::int32_t>& ranks);

    [[nodiscard]] Range<UnitIndex> indices() const { return bounds_.indices(); }
    [[nodiscard]] UnitIndex unit_of(OperationIndex operation) const { return units_[operation]; }
    /// Each after its predecessors.
    [[nodiscard]] std::span<const OperationIndex> operations(UnitIndex unit) const {
        return std::span(operations_).subspan(bounds_[unit].first, bounds_[unit].size());
    }
    /// True for a gathered unit whose lot is already bound by a placed operation, so that it should go first.
    [[nodiscard]] bool is_under_way(UnitIndex unit) const { return under_way_[unit] != 0; }

    /// Takes the first operation off, once it is placed by itself.
    void drop_first(UnitIndex unit) { ++bounds_[unit].first; }

private:
    void add(OperationIndex operation, bool joins_previous);
    void gather_lots(const TimedPlan& timed, Range<OperationIndex> operations);
    void bundle(const TimedPlan& timed, std::span<const OperationIndex> lots);

    std::vector<OperationIndex> operations_;
    Table<UnitIndex, Range<UnitIndex>> bounds_;
    Table<UnitIndex, std::uint8_t> under_way_;
    Table<OperationIndex, UnitIndex> units_;
};

}  // namespace takt
