#include "core/model/changeover_table.h"

namespace takt {

const ChangeoverTable::Entry ChangeoverTable::kNothing;

ChangeoverTable::ChangeoverTable(const v1::Changeover& source, const Names<FamilyIndex>& families)
    : slots_(families.size() + 1, kUnnamed), default_{to_seconds(source.default_()), 0} {
    slots_[0] = kEmpty;
    const auto slot_of = [&](const std::string& name) {
        if (name.empty()) return kEmpty;
        if (name == "*") return kUnnamed;
        const FamilyIndex family = families.find(name);
        if (!family) return -1;
        std::int32_t& slot = slots_[family.value + 1];
        return slot == kUnnamed ? slot = width_++ : slot;
    };
    struct Cell {
        std::int32_t row;
        std::int32_t column;
        Entry entry;
    };
    std::vector<Cell> cells;
    cells.reserve(source.entries_size());
    for (const v1::Changeover::Entry& entry : source.entries()) {
        const Cell cell{slot_of(entry.from()), slot_of(entry.to()), {to_seconds(entry.time()), entry.cost()}};
        const bool matches_nothing = cell.row == kUnnamed && cell.column == kUnnamed;
        if (cell.row >= 0 && cell.column >= 0 && !matches_nothing) cells.push_back(cell);
    }

    // Thousands of families with a few entries each would make the full matrix too large.
    const std::int64_t area = std::int64_t{width_} * width_;
    const bool is_dense = area <= 16 * std::ssize(cells) + 4096;
    for (const Cell& cell : cells) {
        if (!is_dense || cell.row == kUnnamed || cell.column == kUnnamed) {
            listed_[std::int64_t{cell.row} * width_ + cell.column] = cell.entry;
        }
    }
    if (!is_dense) return;
    dense_.reserve(area);
    for (std::int32_t row = 0; row < width_; ++row) {
        for (std::int32_t column = 0; column < width_; ++column) dense_.push_back(resolve(row, column));
    }
    for (const Cell& cell : cells) {
        if (cell.row != kUnnamed) dense_[cell.row * width_ + cell.column] = cell.entry;
    }
    listed_.clear();
}

ChangeoverTable::Entry ChangeoverTable::combine(FamilyIndex from, FamilyIndex to) const {
    Entry total;
    for (const auto& [table, values] : parts_) {
        const auto value_of = [values = values](FamilyIndex family) {
            return values != nullptr && family ? (*values)[family] : family;
        };
        // No value costs nothing to go to.
        if (!value_of(to)) continue;
        const Entry& entry = table->look_up(value_of(from), value_of(to));
        total.time = is_side_by_side_ ? std::max(total.time, entry.time) : total.time + entry.time;
        total.cost += entry.cost;
    }
    return total;
}

const ChangeoverTable::Entry* ChangeoverTable::listed(std::int32_t row, std::int32_t column) const {
    if (listed_.empty()) return nullptr;
    const auto found = listed_.find(std::int64_t{row} * width_ + column);
    return found == listed_.end() ? nullptr : &found->second;
}

const ChangeoverTable::Entry& ChangeoverTable::resolve(std::int32_t row, std::int32_t column) const {
    if (const Entry* exact = listed(row, column)) return *exact;
    if (row == column && row != kUnnamed) return kNothing;
    if (const Entry* from_this = listed(row, kUnnamed)) return *from_this;
    if (row == kEmpty) return kNothing;
    const Entry* to_this = listed(kUnnamed, column);
    return to_this != nullptr ? *to_this : default_;
}

}  // namespace takt
