#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

#include "core/search/job_shop/shop_graph.h"

namespace takt::job_shop {

/// Forbids for a while to restore the order of two operations that a move has reversed (Dell'Amico and Trubian 1993),
/// and to go back to a machine that an operation has left.
class TabuList {
public:
    TabuList(const Shop& shop, const ShopGraph& graph)
        : graph_(graph),
          width_(std::min(kMostColumns, static_cast<std::int32_t>(std::bit_ceil<std::uint32_t>(shop.job_count())))),
          pairs_(static_cast<std::size_t>(shop.size()) * width_),
          options_(shop.options.size()) {}

    void clear() {
        std::ranges::fill(pairs_, 0);
        std::ranges::fill(options_, 0);
        now_ = 0;
    }

    [[nodiscard]] bool forbids(const Move& move) const {
        if (move.option != graph_.linked(move.operation).option) return options_[move.option] > now_;
        return any_reversed(
            move, [&](std::int32_t first, std::int32_t second) { return pairs_[cell(second, first)] > now_; });
    }

    /// Call it before the graph makes the move.
    void record(const Move& move, std::int32_t tenure) {
        const std::int32_t until = ++now_ + tenure;
        if (const std::int32_t option = graph_.linked(move.operation).option; option != move.option) {
            options_[option] = until;
            return;
        }
        any_reversed(move, [&](std::int32_t first, std::int32_t second) {
            pairs_[cell(first, second)] = until;
            return false;
        });
    }

private:
    /// Jobs beyond these share columns, which now and then forbids a move too many.
    static constexpr std::int32_t kMostColumns = 128;

    [[nodiscard]] std::int32_t cell(std::int32_t first, std::int32_t second) const {
        return first * width_ + (graph_.linked(second).job & (width_ - 1));
    }

    /// Calls `test` with each pair that a move on one machine reverses, in their present order, until it returns true.
    template <typename Test>
    bool any_reversed(const Move& move, Test test) const {
        const std::int32_t from = graph_.linked(move.operation).slot;
        const std::int32_t to = graph_.linked(move.after).slot;
        for (std::int32_t slot = from + 1; slot <= to; ++slot) {
            if (test(move.operation, graph_.in_slot(slot))) return true;
        }
        for (std::int32_t slot = from - 1; slot > to; --slot) {
            if (test(graph_.in_slot(slot), move.operation)) return true;
        }
        return false;
    }

    const ShopGraph& graph_;
    std::int32_t width_;
    std::vector<std::int32_t> pairs_;
    std::vector<std::int32_t> options_;
    std::int32_t now_ = 0;
};

}  // namespace takt::job_shop
