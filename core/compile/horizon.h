#pragma once

#include "core/model/problem.h"

/// How far calendars are written out.
namespace takt {

inline constexpr Seconds kUsualHorizon = 1000 * kDay;

/// From the oldest work under way to `length` past every date that holds work back. Coarse, so that it stays the same
/// from one event to the next.
Interval horizon_of(const v1::Scenario& scenario, Seconds length);

/// Works out the length that the horizon needs for the work that it is shown.
class HorizonLength {
public:
    void add(const Problem& problem, const OrderRouting& routing);
    [[nodiscard]] Seconds needed() const;

private:
    Table<MachineIndex, double> machines_;
    /// The most work and waiting that one machine or one order might have to get through.
    double heaviest_ = 0;
};

}  // namespace takt
