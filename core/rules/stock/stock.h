#pragma once

#include "core/rules/frame/rule.h"
#include "core/rules/stock/stock_book.h"

namespace takt {

/// The materials of rules 10 and 20: a step draws at its start and adds its co-products at its end, a lot adds at its
/// end, and stock never falls below zero.
class Stock : public Rule {
public:
    explicit Stock(PlanState& state) : Rule(state), book_(state.problem) {}

    static void compile_plant(Problem& problem);
    static void compile_routing(Problem& problem, const OrderRouting& routing);
    static bool bears_on(const Problem& problem, const Operation& /*operation*/) { return !problem.materials.empty(); }

    void reset();
    void after_facts() { booked_ = book_.mark(); }
    [[nodiscard]] Outcome hold_back(Attempt& attempt) const;
    void book(const Attempt& attempt, Timing& timing);
    void finish(OperationIndex index, Time end);
    void after_undo() { book_.undo_to(booked_); }
    void price(Rank& cost) const;

    /// The earliest time from `from` on at which the operation's materials are there. kNever if the placed work leaves
    /// too little.
    [[nodiscard]] Time ready(const Operation& operation, Time from) const;

private:
    void add(MaterialIndex material, Time time, double quantity);

    StockBook book_;
    std::size_t booked_ = 0;
    Table<OutputIndex, PlanState::Join> outputs_;
};

}  // namespace takt
