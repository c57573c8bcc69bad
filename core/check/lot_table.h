#pragma once

#include <forward_list>
#include <span>

#include "core/check/audit.h"

namespace takt::checking {

/// One order's operations, by lot and step.
class LotTable {
public:
    /// Of a step with `split`.
    struct Parts {
        std::vector<Row*> rows;
        std::vector<const v1::Progress*> done;
        /// Some row is on a machine with a buffer.
        bool has_buffers = false;
    };

    struct Cell {
        /// Of several parts, each of these is the last to end.
        Row* row = nullptr;
        const v1::Progress* done = nullptr;
        Parts* parts = nullptr;
        /// For a done step, the first row to take the lot on or, if the lot feeds them, the last to end.
        const Row* next = nullptr;
        /// A later step of the lot has begun.
        bool moved_on = false;
        bool next_is_beyond = false;
        bool lacks_parts = false;
        bool has_paused_part = false;

        [[nodiscard]] bool is_missing() const { return (row == nullptr && done == nullptr) || lacks_parts; }
        [[nodiscard]] std::span<Row* const> rows() const {
            return parts != nullptr ? std::span<Row* const>(parts->rows) : std::span(&row, row != nullptr ? 1 : 0);
        }
        [[nodiscard]] std::span<const v1::Progress* const> done_facts() const {
            return parts != nullptr ? std::span<const v1::Progress* const>(parts->done)
                                    : std::span(&done, done != nullptr ? 1 : 0);
        }
    };

    LotTable(std::int64_t lots, int steps) : lots_(lots), steps_(steps), cells_(lots * steps) {}

    [[nodiscard]] std::uint32_t lots() const { return static_cast<std::uint32_t>(lots_); }
    [[nodiscard]] bool has(std::uint32_t lot, int step) const { return step >= 0 && lot >= 1 && lot <= lots_; }
    Cell& at(std::uint32_t lot, int step) { return cells_[(lot - 1) * steps_ + step]; }
    Parts& parts_in(Cell& cell) { return *(cell.parts != nullptr ? cell.parts : cell.parts = &parts_.emplace_front()); }

    /// What comes out of each lot. Empty where that is the quantity of any of its rows.
    std::vector<double> outputs;

private:
    std::int64_t lots_;
    std::int64_t steps_;
    std::vector<Cell> cells_;
    std::forward_list<Parts> parts_;
};

/// Rules 2 and 17. Marks the steps that lack parts.
void check_quantities(Audit& audit, const OrderEntry& owner, const RouteEntry& route, LotTable& table);

/// Rule 15: what the done parts of a step took in, of `input`.
double quantity_done(const v1::Step& step, const LotTable::Parts& parts, double input);
/// Rule 15, for a step with rows. Returns whether they and the done parts make up `input`.
bool check_parts(Audit& audit, const LotTable::Parts& parts, double input);

}  // namespace takt::checking
