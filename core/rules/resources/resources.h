#pragma once

#include "core/rules/frame/rule.h"

namespace takt {

extern const Obstacle kOverCapacity;

/// Rule 10's resources, but for the work that People books. A pinned start wins over capacity, so what it uses is
/// booked before other work can take it.
class Resources : public Rule {
public:
    explicit Resources(PlanState& state) : Rule(state), book_(state.resources) {}

    static void compile_plant(Problem& problem);
    static void compile_step(Problem& problem, const v1::Step& step, Operation& pattern, std::string& fault);
    static void compile_option(Problem& problem, const v1::Step& step, const v1::Option& option, Needs& needs,
                               std::string& fault);
    /// Adds what the transfer in uses, which the step before names.
    static void compile_routing(Problem& problem, const OrderRouting& routing);
    static bool bears_on(const Problem& problem, const Operation& operation) {
        return !operation.uses.empty() || !problem.storage.needs.empty();
    }

    void reset();
    void book_running(OperationIndex index);
    void book_begun_setup(OperationIndex index);
    void after_facts() { booked_ = book_.mark(); }

    void begin_search(const Attempt& attempt) const {
        if (attempt.operation.has_firm_pin()) hold_pinned_start(attempt.operation, -1);
    }
    void end_search(const Attempt& attempt) const {
        if (attempt.operation.has_firm_pin()) book_.undo_to(booked_);
    }
    [[nodiscard]] Time next_start(const SlotRequest& request, const Stretch& stretch, Outcome& refusal) const;

    void make_room(const Attempt& attempt, const Timing& /*timing*/) const { begin_search(attempt); }
    void book(const Attempt& attempt, Timing& timing);
    void after_undo() { book_.undo_to(booked_); }
    void price(Rank& cost) const { cost.objective += problem_.weights.cost * book_.cost(); }

private:
    void hold_pinned_start(const Operation& operation, int sign) const;

    /// A search for a slot lifts a pinned operation's own booking while it looks.
    ResourceBook& book_;
    std::size_t booked_ = 0;
};

}  // namespace takt
