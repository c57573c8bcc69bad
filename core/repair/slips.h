#pragma once

#include <vector>

#include "core/model/told_ends.h"
#include "core/plan/plan.h"

namespace takt {

/// What another plan pays for ending orders later than people have been told.
class Slips {
public:
    /// `ends` are those of the published plan, which people know but for `told`.
    /// `price` is its `change_price`.
    Slips(const Problem& problem, const Selection& selection, const OrderEnds& ends, const ToldEnds& told,
          double price);

    /// What a plan with these ends pays.
    [[nodiscard]] double of(const Selection& selection, const OrderEnds& ends) const;

    /// Has a search of this copy of the problem pay them too.
    void charge_in(Problem& copy) const;

private:
    /// Charges more for giving up a promise than all the other orders could gain.
    void guard_promises(const Problem& problem, const Selection& selection, const OrderEnds& ends,
                        const ToldEnds& told);

    Table<OrderIndex, std::vector<EndCharge>> charges_;
};

}  // namespace takt
