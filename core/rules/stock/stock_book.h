#pragma once

#include <vector>

#include "core/model/problem.h"

namespace takt {

/// What goes into and out of each material's stock, and when.
class StockBook {
public:
    explicit StockBook(const Problem& problem);

    /// To the stocks and deliveries alone.
    void reset();

    /// The earliest time from `from` on at which the draw leaves enough for every later one. kNever if there is none.
    [[nodiscard]] Time available(const Draw& draw, Time from) const;

    void move(MaterialIndex material, Time time, double change);

    /// Holding and shortage cost up to the last demand, or with no demands up to `plan_end`.
    [[nodiscard]] double cost(Time plan_end) const;

    [[nodiscard]] std::size_t mark() const { return log_.size(); }
    void undo_to(std::size_t mark);

private:
    struct Move {
        Time time;
        double change;
    };
    struct Ledger {
        /// By time, and additions first.
        std::vector<Move> moves;
        /// By time. They count towards cost, and never hold work back.
        std::vector<Move> demands;
        double final_level = 0;
        /// From then on any amount can be had.
        Time bought_from = kNever;
    };
    struct Entry {
        MaterialIndex material;
        std::ptrdiff_t position;
        double earlier_final_level;
    };

    const Problem& problem_;
    Table<MaterialIndex, Ledger> ledgers_;
    std::vector<Entry> log_;
    Time last_demand_ = kLongAgo;
};

}  // namespace takt
