#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "core/search/job_shop/shop.h"

namespace takt::job_shop {

/// Takes an operation off its machine, and puts it on that of `option`, straight behind `after`.
struct Move {
    std::int32_t operation = -1;
    std::int32_t option = 0;
    std::int32_t after = 0;
};

/// One solution as a disjunctive graph with its longest paths. It keeps a topological order from move to move, so a
/// move retimes only the heads behind it and the tails before it (Nowicki and Smutnicki 2005).
///
/// The real operations are followed by dummies: one for each machine, which stands at both ends of its sequence, one
/// for each job, which ends at its release, and one that follows every job. So a real one has all four neighbours.
class ShopGraph {
public:
    struct LinkedOperation {
        std::int32_t job_before = 0;
        std::int32_t job_after = 0;
        std::int32_t machine_before = 0;
        std::int32_t machine_after = 0;
        std::int32_t duration = 0;
        std::int32_t release = 0;
        std::int32_t lag_before = 0;
        std::int32_t lag_after = 0;
        std::int32_t setup_before = 0;
        std::int32_t setup_after = 0;
        std::int32_t row = 0;
        std::int32_t column = 0;
        std::int32_t option = 0;
        std::int32_t machine = 0;
        /// Its position in `slots`.
        std::int32_t slot = 0;
        std::int32_t job = 0;
    };

    /// The slots that hold a machine's dummy. Its operations lie between them.
    struct Lane {
        std::int32_t front = 0;
        std::int32_t back = 0;
    };

    explicit ShopGraph(const Shop& shop);

    /// Reads the solution's order and options.
    void load(const ShopSolution& solution);
    void store(ShopSolution& solution) const;
    /// The move must close no cycle.
    void apply(const Move& move);

    [[nodiscard]] std::int32_t makespan() const { return makespan_; }
    [[nodiscard]] const LinkedOperation& linked(std::int32_t index) const { return linked_[index]; }
    [[nodiscard]] const Lane& lane(std::int32_t machine) const { return lanes_[machine]; }
    [[nodiscard]] std::int32_t in_slot(std::int32_t slot) const { return slots_[slot]; }
    [[nodiscard]] bool is_operation(std::int32_t index) const { return index < size_; }

    /// The earliest end.
    [[nodiscard]] std::int32_t end(std::int32_t index) const { return ends_[index]; }
    /// The longest path from its start on.
    [[nodiscard]] std::int32_t tail(std::int32_t index) const { return tails_[index]; }
    /// The earliest start that its job allows.
    [[nodiscard]] std::int32_t job_head(const LinkedOperation& linked) const {
        return std::max(linked.release, ends_[linked.job_before] + linked.lag_before);
    }
    /// The longest path from its end through the rest of its job.
    [[nodiscard]] std::int32_t job_tail(const LinkedOperation& linked) const {
        return linked.lag_after + tails_[linked.job_after];
    }

    /// False only if there is certainly no path between these two.
    [[nodiscard]] bool may_lead(std::int32_t from, std::int32_t to) const {
        if (from == to) return true;
        if (std::max(from, to) >= size_) return false;
        return ranks_[from] < ranks_[to] && ends_[from] <= ends_[to] - linked_[to].duration &&
               tails_[from] - linked_[from].duration >= tails_[to];
    }

private:
    /// What retiming reads of an operation, in one direction, when no arc has a length of its own.
    struct Arcs {
        std::int32_t job = 0;
        std::int32_t machine = 0;
        std::int32_t duration = 0;
    };

    void set_option(std::int32_t operation, std::int32_t option);
    void link(std::int32_t before, std::int32_t after);
    void move_slot(const Move& move);
    void rank_behind(std::int32_t operation, std::int32_t before);
    void rank_ahead(std::int32_t operation, std::int32_t after);
    void retime(std::int32_t first_head, std::int32_t last_tail);
    void check_paths() const;

    const Shop& shop_;
    std::int32_t size_;
    std::vector<LinkedOperation> linked_;
    /// Both are empty if the shop has setups, lags, or releases in the middle of a job.
    std::vector<Arcs> inward_;
    std::vector<Arcs> outward_;
    std::vector<Lane> lanes_;
    std::vector<std::int32_t> slots_;
    std::vector<std::int32_t> order_;
    std::vector<std::int32_t> ranks_;
    std::vector<std::int32_t> ends_;
    std::vector<std::int32_t> tails_;
    std::vector<std::int32_t> is_carried_;
    std::vector<std::int32_t> carried_;
    std::int32_t makespan_ = 0;
};

}  // namespace takt::job_shop
