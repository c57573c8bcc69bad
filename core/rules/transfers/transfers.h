#pragma once

#include "core/rules/frame/rule.h"

namespace takt {

/// Rule 9: transfers, and the setups of the machines in `also`. `earliest_slot` keeps such work in one open interval.
class Transfers : public Rule {
public:
    using Rule::Rule;

    static void compile_routing(Problem& problem, const OrderRouting& routing);
    static bool bears_on(const Problem& problem, const Operation& operation);

    void reset();
    void book_running(OperationIndex index);
    void book(const Attempt& attempt, Timing& timing);
    void price(Rank& cost) const;

    [[nodiscard]] Timing auxiliary_timing(OperationIndex operation, AuxiliaryIndex auxiliary) const;

private:
    Table<AuxiliaryIndex, Interval> setups_;
    Seconds setup_time_ = 0;
    double changeover_cost_ = 0;
};

}  // namespace takt
