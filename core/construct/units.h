#pragma once

#include <span>
#include <vector>

#include "core/construct/selection.h"
#include "core/timing/board.h"

namespace takt {

using UnitIndex = Index<struct UnitTag>;

/// True if the earlier task binds its successors in time or space, by a `max_wait`, a transfer or a buffer.
bool binds_successors(const Problem& problem, const Task& task);

/// True if any task binds another, is on a line or has a minimum lot.
bool has_coupled_tasks(const Problem& problem);

/// The unplaced tasks of a board, in groups that are safe to place one after another: a lot never stops where it
/// blocks a machine, spoils or could be overtaken, and small lots come in bundles that reach their minimum.
class Units {
public:
    /// Tasks of orders that are not `gathered` each stand alone. Bundles are made of lots that are near in `ranks`.
    Units(const Board& board, const OrderFlags& gathered, const Table<TaskIndex, std::int32_t>& ranks);

    [[nodiscard]] Range<UnitIndex> indices() const { return bounds_.indices(); }
    [[nodiscard]] UnitIndex unit_of(TaskIndex task) const { return units_[task]; }
    /// Each after its predecessors.
    [[nodiscard]] std::span<const TaskIndex> tasks(UnitIndex unit) const {
        return std::span(tasks_).subspan(bounds_[unit].first, bounds_[unit].size());
    }
    /// True for a gathered unit whose lot is already bound by a placed task, so that it should go first.
    [[nodiscard]] bool is_under_way(UnitIndex unit) const { return under_way_[unit] != 0; }

    /// Takes the first task off, once it is placed by itself.
    void drop_first(UnitIndex unit) { ++bounds_[unit].first; }

private:
    void add(TaskIndex task, bool joins_previous);
    void gather_lots(const Board& board, Range<TaskIndex> tasks);
    void bundle(const Board& board, std::span<const TaskIndex> lots);

    std::vector<TaskIndex> tasks_;
    Table<UnitIndex, Range<UnitIndex>> bounds_;
    Table<UnitIndex, std::uint8_t> under_way_;
    Table<TaskIndex, UnitIndex> units_;
};

}  // namespace takt
