#pragma once

#include <memory>

#include "core/compile/horizon.h"
#include "core/compile/routing_compiler.h"

namespace takt {

/// Compiles a scenario, and afterwards any one of its orders again.
class ProblemCompiler {
public:
    /// With calendars that reach far enough for the work.
    static std::unique_ptr<ProblemCompiler> compile(const v1::Scenario& scenario, CalendarCache& calendars,
                                                    const v1::Schedule& lots_from);
    ProblemCompiler(const v1::Scenario& scenario, CalendarCache& calendars, Seconds horizon_length);

    [[nodiscard]] Problem& problem() { return *problem_; }
    [[nodiscard]] std::unique_ptr<Problem> take_problem() { return std::move(problem_); }
    [[nodiscard]] PlantCompiler& plant() { return plant_; }

    /// True if the calendars reach past every date in this part of a scenario.
    [[nodiscard]] bool reaches(const v1::Scenario& parts) const;
    /// True if the calendars are long enough for all the work compiled so far.
    [[nodiscard]] bool has_room() const;

    // `settle` follows any number of these three.

    /// Gives the order new routings and operations. `wished` are its rows in the plan whose free lots are kept.
    void compile_order(OrderIndex index, const v1::Order& source, std::span<const v1::Operation* const> wished);
    void remove_order(OrderIndex index);
    /// Follows the scenario's `now`.
    void advance();

    /// Works out what depends on several orders, on now or on the downtimes.
    void settle();

private:
    void compile_orders(const v1::Schedule& lots_from);
    void link_orders();
    void list_facts();

    std::unique_ptr<Problem> problem_;
    Seconds horizon_length_;
    Interval horizon_;
    PlantCompiler plant_;
    RoutingCompiler routings_;
    HorizonLength length_;
    /// The orders that have, or had, an `after`.
    std::vector<OrderIndex> dependants_;
    int families_in_tables_ = -1;
};

}  // namespace takt
