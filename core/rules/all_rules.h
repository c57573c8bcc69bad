#pragma once

#include <tuple>

#include "core/rules/buffers/buffers.h"
#include "core/rules/calendars/calendars.h"
#include "core/rules/cleanings/cleanings.h"
#include "core/rules/lines/lines.h"
#include "core/rules/loads/loads.h"
#include "core/rules/minimum_lots/minimum_lots.h"
#include "core/rules/moulds/moulds.h"
#include "core/rules/overlap/overlap.h"
#include "core/rules/people/people.h"
#include "core/rules/pins/pins.h"
#include "core/rules/precedence/precedence.h"
#include "core/rules/resources/resources.h"
#include "core/rules/setups/setups.h"
#include "core/rules/stock/stock.h"
#include "core/rules/tanks/tanks.h"
#include "core/rules/transfers/transfers.h"
#include "core/rules/waits/waits.h"

namespace takt {

template <typename... Each>
class RuleList {
public:
    explicit RuleList(PlanState& state) : rules_(Each(state)...) {}

    static void compile_plant(Problem& problem) { (Each::compile_plant(problem), ...); }
    static void compile_step(Problem& problem, const v1::Step& step, Operation& pattern, std::string& fault) {
        (Each::compile_step(problem, step, pattern, fault), ...);
    }
    static void compile_option(Problem& problem, const v1::Step& step, const v1::Option& option, Needs& needs,
                               std::string& fault) {
        (Each::compile_option(problem, step, option, needs, fault), ...);
    }
    static void compile_routing(Problem& problem, const OrderRouting& routing) {
        (Each::compile_routing(problem, routing), ...);
    }

    /// Puts the rules that bear on the operation in force.
    void meet(const Problem& problem, const Operation& operation) {
        ((get<Each>().is_in_force = get<Each>().is_in_force || Each::bears_on(problem, operation)), ...);
    }

    /// Calls `visit` with each rule that is in force.
    template <typename Visit>
    [[gnu::always_inline]] void each(Visit visit) {
        ((get<Each>().is_in_force ? visit(get<Each>()) : void()), ...);
    }

    /// The same, until `visit` gives false.
    template <typename Visit>
    [[gnu::always_inline]] bool all(Visit visit) {
        return ((!get<Each>().is_in_force || visit(get<Each>())) && ...);
    }

    template <typename One>
    One& get() {
        return std::get<One>(rules_);
    }

private:
    std::tuple<Each...> rules_;
};

/// Where several rules stand in an operation's way, the first gives the reason. Those that change times come before
/// those that book them.
class AllRules : public RuleList<Calendars, Precedence, Overlap, Waits, Stock, Setups, Moulds, Cleanings, MinimumLots,
                                 Loads, People, Buffers, Tanks, Lines, Resources, Transfers, Pins> {
    using RuleList::RuleList;
};

}  // namespace takt
