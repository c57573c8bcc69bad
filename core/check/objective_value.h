#pragma once

#include "proto/values/time.h"
#include "takt/v1/plant.pb.h"
#include "takt/v1/schedule.pb.h"

namespace takt {

/// The weighted sum of the figures, with times in hours.
inline double objective_value(const v1::Objective& weights, const v1::Kpis& kpis) {
    const double seconds = weights.tardiness() * kpis.tardiness() + weights.max_lateness() * kpis.max_lateness() +
                           weights.earliness() * kpis.earliness() + weights.flow_time() * kpis.flow_time() +
                           weights.makespan() * kpis.makespan() + weights.setup_time() * kpis.setup_time() +
                           weights.machine_time() * kpis.machine_time();
    return seconds / kHour + weights.late_orders() * kpis.late_orders() + weights.cost() * kpis.cost() +
           weights.broken_promises() * kpis.broken_promises();
}

}  // namespace takt
