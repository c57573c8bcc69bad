#pragma once

#include <compare>
#include <cstdint>
#include <utility>
#include <vector>

namespace takt {

/// A position in one of the model's tables, or none. `Tag` keeps the tables apart at compile time.
template <typename Tag>
struct Index {
    std::int32_t value = -1;

    explicit constexpr operator bool() const { return value >= 0; }
    friend constexpr bool operator==(Index, Index) = default;
    friend constexpr bool operator<(Index left, Index right) { return left.value < right.value; }
};

/// Consecutive positions.
template <typename Position>
struct Range {
    struct Iterator {
        std::int32_t value;

        Position operator*() const { return {value}; }
        Iterator& operator++() {
            ++value;
            return *this;
        }
        friend bool operator==(Iterator, Iterator) = default;
    };

    std::int32_t first = 0;
    std::int32_t last = 0;

    [[nodiscard]] Iterator begin() const { return {first}; }
    [[nodiscard]] Iterator end() const { return {last}; }
    [[nodiscard]] std::int32_t size() const { return last - first; }
    [[nodiscard]] bool empty() const { return first == last; }
    [[nodiscard]] bool contains(Position position) const { return position.value >= first && position.value < last; }
    Position operator[](std::int32_t offset) const { return {first + offset}; }
};

/// A vector that only its own kind of index opens.
template <typename Position, typename Row>
class Table {
public:
    Table() = default;
    explicit Table(std::int32_t size, const Row& row = Row()) : rows_(size, row) {}

    Row& operator[](Position position) { return rows_[position.value]; }
    const Row& operator[](Position position) const { return rows_[position.value]; }

    Position add(Row row) {
        rows_.push_back(std::move(row));
        return {size() - 1};
    }
    void assign(std::int32_t size, const Row& row = Row()) { rows_.assign(size, row); }
    void resize(std::int32_t size, const Row& row = Row()) { rows_.resize(size, row); }
    void reserve(std::size_t size) { rows_.reserve(size); }

    [[nodiscard]] std::int32_t size() const { return static_cast<std::int32_t>(rows_.size()); }
    [[nodiscard]] bool empty() const { return rows_.empty(); }
    [[nodiscard]] Range<Position> indices() const { return {0, size()}; }
    /// The rows added since the table had this size.
    [[nodiscard]] Range<Position> since(std::int32_t earlier_size) const { return {earlier_size, size()}; }

    auto begin() { return rows_.begin(); }
    auto end() { return rows_.end(); }
    [[nodiscard]] auto begin() const { return rows_.begin(); }
    [[nodiscard]] auto end() const { return rows_.end(); }

    friend bool operator==(const Table&, const Table&) = default;

private:
    std::vector<Row> rows_;
};

using AuxiliaryIndex = Index<struct AuxiliaryTag>;
using FamilyIndex = Index<struct FamilyTag>;
using KindIndex = Index<struct KindTag>;
using LineIndex = Index<struct LineTag>;
using LotIndex = Index<struct LotTag>;
using MachineIndex = Index<struct MachineTag>;
using MaterialIndex = Index<struct MaterialTag>;
using OptionIndex = Index<struct OptionTag>;
using OrderIndex = Index<struct OrderTag>;
using ResourceIndex = Index<struct ResourceTag>;
using RoutingIndex = Index<struct RoutingTag>;
using RunIndex = Index<struct RunTag>;
using OperationIndex = Index<struct OperationTag>;
using OutputIndex = Index<struct OutputTag>;

}  // namespace takt
