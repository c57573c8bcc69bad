#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include "core/model/index.h"
#include "core/model/names.h"
#include "proto/values/time.h"
#include "takt/v1/plant.pb.h"

namespace takt {

/// A changeover matrix with its wildcards and default worked out. No family at all is a machine set up for nothing.
class ChangeoverTable {
public:
    struct Entry {
        Seconds time = 0;
        double cost = 0;
    };

    /// Entries of families that no work and no machine has are left out.
    ChangeoverTable(const v1::Changeover& source, const Names<FamilyIndex>& families);

    /// One table of several that a machine has.
    struct Part {
        const ChangeoverTable* table = nullptr;
        /// For each family of the problem, the value that the table goes by. Null if that is the family itself.
        const Table<FamilyIndex, FamilyIndex>* values = nullptr;
    };
    /// The parts' times add up or, `side_by_side`, the longest counts. Their costs always add up.
    ChangeoverTable(std::vector<Part> parts, bool side_by_side)
        : parts_(std::move(parts)), is_side_by_side_(side_by_side) {}

    [[nodiscard]] Entry between(FamilyIndex from, FamilyIndex to) const {
        return parts_.empty() ? look_up(from, to) : combine(from, to);
    }

private:
    static const Entry kNothing;
    /// The slots before the named families': a machine set up for nothing, and any family that no entry names.
    static constexpr std::int32_t kEmpty = 0;
    static constexpr std::int32_t kUnnamed = 1;

    [[nodiscard]] const Entry& look_up(FamilyIndex from, FamilyIndex to) const {
        const std::int32_t row = slots_[from.value + 1];
        const std::int32_t column = slots_[to.value + 1];
        if (from == to && row == kUnnamed) return kNothing;
        return dense_.empty() ? resolve(row, column) : dense_[row * width_ + column];
    }
    [[nodiscard]] Entry combine(FamilyIndex from, FamilyIndex to) const;
    [[nodiscard]] const Entry& resolve(std::int32_t row, std::int32_t column) const;
    [[nodiscard]] const Entry* listed(std::int32_t row, std::int32_t column) const;

    std::vector<Part> parts_;
    bool is_side_by_side_ = false;
    std::vector<std::int32_t> slots_;
    std::int32_t width_ = 2;
    Entry default_;
    /// A wildcard stands in the unnamed slot. Emptied once `dense_` holds it all.
    std::unordered_map<std::int64_t, Entry> listed_;
    std::vector<Entry> dense_;
};

}  // namespace takt
