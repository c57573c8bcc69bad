#pragma once

#include <vector>

#include "core/model/problem.h"
#include "core/plan/plan.h"
#include "core/plan/trail.h"

namespace takt {

/// Keeps lots from overtaking on lines. For each pair of a line's machines it knows the last lot that has been on
/// both, so a question takes time in the number of the line's machines.
class LineBook {
public:
    /// `chosen` tells which operations are placed.
    LineBook(const Problem& problem, const Table<OperationIndex, OptionIndex>& chosen, Trail& trail);

    void reset();

    /// Whether the lot may come to the machine next, and if not, whose lot is in the way.
    [[nodiscard]] Outcome admits(LotIndex lot, MachineIndex machine) const;
    void visit(LotIndex lot, MachineIndex machine);

private:
    /// A line machine's number among all those on lines.
    using Station = std::int32_t;

    [[nodiscard]] bool may_still_visit(LotIndex lot, MachineIndex machine) const;
    [[nodiscard]] std::size_t cell(std::int32_t row, Station station) const {
        return static_cast<std::size_t>(row) * station_count_ + station;
    }

    const Problem& problem_;
    const Table<OperationIndex, OptionIndex>& chosen_;
    Trail& trail_;
    Table<MachineIndex, Station> stations_;
    std::int32_t station_count_ = 0;
    /// By lot and station: the lot's turn there, or -1.
    std::vector<std::int32_t> turns_;
    /// By turn and station.
    std::vector<LotIndex> visitors_;
    std::vector<std::int32_t> visitor_counts_;
    /// By station and other station: the latest turn on the other of a lot that has been on both.
    std::vector<std::int32_t> shared_;
};

}  // namespace takt
