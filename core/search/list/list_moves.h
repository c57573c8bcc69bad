#pragma once

#include <optional>
#include <vector>

#include "core/model/problem.h"
#include "core/plan/plan.h"
#include "core/search/frame/random.h"

namespace takt {

/// Random changes to a plan's list. They need not keep it valid: the search puts off what comes too early.
class ListMoves {
public:
    /// The first `fixed` choices of every plan stay as they are.
    ListMoves(const Problem& problem, std::size_t fixed, Random& random);

    /// The next moves begin shortly before this position, or anywhere if there is none.
    void focus_on(std::optional<std::size_t> position) { focus_ = position; }

    /// An option of none asks for the machine that ends first.
    void change(Plan& plan);
    void keep_routes() { reroutable_.clear(); }

    /// Makes one operation, or its whole order, wait longer or less than it does in `timings`.
    void change_idle_time(std::vector<Choice>& list, const Table<OperationIndex, Timing>& timings);

private:
    using Choices = std::vector<Choice>;

    [[nodiscard]] std::size_t any_position(const Choices& list);
    /// Mostly near `from`, and now and then anywhere.
    [[nodiscard]] std::size_t position_near(const Choices& list, std::size_t from);
    [[nodiscard]] bool shares_machine(const Choice& first, const Choice& second) const;

    void move_operation(Choices& list);
    void move_run(Choices& list);
    void move_lot(Choices& list);
    void shift_order(Choices& list);
    void swap_lots(Choices& list);
    void change_routing(Plan& plan);

    /// Moves the choices that `is_moved` picks, in one block, to where `target` stands now.
    template <typename Predicate>
    void gather(Choices& list, std::size_t target, Predicate is_moved);

    const Problem& problem_;
    std::size_t fixed_;
    Random& random_;
    std::vector<OrderIndex> reroutable_;
    std::optional<std::size_t> focus_;
    Choices moved_;
};

}  // namespace takt
