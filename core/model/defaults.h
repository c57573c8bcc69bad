#pragma once

#include <algorithm>
#include <cstdint>

#include "proto/values/time.h"
#include "proto/values/zone.h"
#include "takt/v1/scenario.pb.h"

/// What each field of the model means when it is left out.
namespace takt {

template <typename Message>
std::uint32_t lot_of(const Message& message) {
    return message.has_lot() ? message.lot() : 1;
}

template <typename Message>
std::uint32_t part_of(const Message& message) {
    return message.has_part() ? message.part() : 1;
}

template <typename Message>
double quantity_of(const Message& message) {
    return message.has_quantity() ? message.quantity() : 1;
}

inline double weight_of(const v1::Order& order) { return order.has_weight() ? order.weight() : 1; }
inline double capacity_of(const v1::Resource& resource) { return resource.has_capacity() ? resource.capacity() : 1; }
inline double efficiency_of(const v1::Machine& machine) { return machine.has_efficiency() ? machine.efficiency() : 1; }
inline double amount_of(const v1::Use& use) { return use.has_amount() ? use.amount() : 1; }
inline bool is_pausable(const v1::Step& step) { return !step.has_pausable() || step.pausable(); }
inline v1::Use::Phase phase_of(const v1::Use& use) {
    return use.phase() == v1::Use::UNSPECIFIED ? v1::Use::RUN : use.phase();
}

inline Zone zone_of(const v1::Plant& plant) { return Zone::named(plant.time_zone()).value_or(Zone()); }

inline v1::Objective objective_of(const v1::Plant& plant) {
    v1::Objective objective = plant.objective();
    if (objective.ByteSizeLong() == 0) {
        objective.set_tardiness(1);
        objective.set_setup_time(0.2);
        objective.set_flow_time(0.01);
    }
    if (!objective.has_broken_promises()) objective.set_broken_promises(100);
    return objective;
}

/// An order is late if it ends after this: its due date or its deadline. kNever if it has neither.
inline Time late_from(const v1::Order& order) {
    return std::min(order.has_due() ? to_time(order.due()) : kNever,
                    order.has_deadline() ? to_time(order.deadline()) : kNever);
}

/// The same, or its promise if that is earlier.
inline Time first_date_of(const v1::Order& order) {
    return std::min(late_from(order), order.has_promised() ? to_time(order.promised()) : kNever);
}

inline Seconds frozen_of(const v1::Policy& policy) {
    return policy.has_frozen() ? to_seconds(policy.frozen()) : 30 * kMinute;
}
inline double stability_of(const v1::Policy& policy) { return policy.has_stability() ? policy.stability() : 0.05; }
inline double steady_ends_of(const v1::Policy& policy) { return policy.has_steady_ends() ? policy.steady_ends() : 1; }
inline Seconds default_downtime_of(const v1::Policy& policy) {
    return policy.has_default_downtime() ? to_seconds(policy.default_downtime()) : kHour;
}
inline Seconds lot_period_of(const v1::Policy& policy) {
    return policy.has_lot_period() ? to_seconds(policy.lot_period()) : 7 * kDay;
}
inline std::uint32_t dispatch_length_of(const v1::Policy& policy) {
    return policy.has_dispatch_length() ? policy.dispatch_length() : 20;
}

inline bool is_done(const v1::Progress& fact) { return fact.has_end(); }
inline bool is_paused(const v1::Progress& fact) { return fact.paused() && !fact.has_end(); }
inline bool is_running(const v1::Progress& fact) { return fact.has_start() && !fact.has_end() && !fact.paused(); }
inline bool is_in_rework(const v1::Progress& fact) { return fact.has_rework() && !fact.has_end(); }
inline bool is_setting_up(const v1::Progress& fact) {
    return fact.has_setup_start() && !fact.has_start() && !fact.has_end() && !fact.paused();
}

}  // namespace takt
