#pragma once

#include <cstdint>
#include <cstring>
#include <type_traits>
#include <vector>

namespace takt {

/// Makes assignments that can be taken back. The cells must not move while it remembers them.
class Trail {
public:
    template <typename Cell>
    void set(Cell& cell, std::type_identity_t<Cell> value) {
        static_assert(sizeof(Cell) == sizeof(std::uint64_t) || sizeof(Cell) == sizeof(std::uint32_t));
        if (size_ == entries_.size()) entries_.resize(2 * size_ + 1024);
        Entry& entry = entries_[size_++];
        entry.cell = &cell;
        entry.is_wide = sizeof(Cell) == sizeof(std::uint64_t);
        std::memcpy(&entry.earlier, &cell, sizeof(Cell));
        cell = value;
    }

    [[nodiscard]] std::size_t size() const { return size_; }

    void undo_to(std::size_t size) {
        while (size_ > size) {
            const Entry& entry = entries_[--size_];
            if (entry.is_wide) {
                std::memcpy(entry.cell, &entry.earlier, sizeof(std::uint64_t));
            } else {
                std::memcpy(entry.cell, &entry.earlier, sizeof(std::uint32_t));
            }
        }
    }

    /// Keeps the assignments and forgets how to take them back.
    void clear() { size_ = 0; }

private:
    struct Entry {
        void* cell;
        std::uint64_t earlier;
        bool is_wide;
    };

    std::vector<Entry> entries_;
    std::size_t size_ = 0;
};

}  // namespace takt
