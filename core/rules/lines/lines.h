#pragma once

#include <vector>

#include "core/rules/frame/rule.h"

namespace takt {

/// Rule 8's lines, on which lots do not overtake. For each pair of a line's machines it knows the last lot that has
/// been on both, so a question takes time in the number of the line's machines.
class Lines : public Rule {
public:
    using Rule::Rule;

    static void compile_plant(Problem& problem);
    static bool bears_on(const Problem& problem, const Operation& /*operation*/) { return !problem.lines.empty(); }

    void reset();
    [[nodiscard]] Outcome admit(const Attempt& attempt, MachineIndex machine, Seconds setup, Time& free) const;
    void occupy(OperationIndex index, MachineIndex machine, Time until);

private:
    /// A line machine's number among all those on lines.
    using Station = std::int32_t;

    [[nodiscard]] bool may_still_visit(LotIndex lot, MachineIndex machine) const;
    [[nodiscard]] std::size_t cell(std::int32_t row, Station station) const {
        return static_cast<std::size_t>(row) * station_count_ + station;
    }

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
