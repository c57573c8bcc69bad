#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <string>

#include "core/model/defaults.h"
#include "proto/values/time.h"

namespace takt::simulation {

struct OperationKey {
    std::string order;
    std::string step;
    std::uint32_t lot = 1;
    std::uint32_t part = 1;

    template <typename Message>
    static OperationKey of(const Message& message) {
        return {message.order(), message.step(), lot_of(message), part_of(message)};
    }

    template <typename Message>
    void write_to(Message& message) const {
        message.set_order(order);
        message.set_step(step);
        message.set_lot(lot);
        if (part != 1) message.set_part(part);
    }

    friend bool operator==(const OperationKey&, const OperationKey&) = default;
    friend std::strong_ordering operator<=>(const OperationKey&, const OperationKey&) = default;
};

struct Breakdown {
    /// The machine's open time from its last repair to this failure.
    Seconds after = kNever;
    Seconds repair = 0;
    /// What maintenance announces, which may be off by half either way.
    Seconds estimate = 0;
};

enum class Slip { kNone, kStart, kFinish };

struct Arrival {
    /// Since the arrival before.
    Seconds after = kNever;
    /// Which of the model orders it repeats.
    std::size_t model = 0;
};

/// What goes other than planned. Each draw is a hash of the seed and of what it is about, never of how many draws
/// came before, so one seed gives the same luck to any way of planning.
struct Disturbances {
    std::uint64_t seed = 1;
    /// The share of operations that take 10% to 60% longer than planned.
    double overrun_share = 0;
    /// The share of operations that spoil up to a tenth of their lot.
    double scrap_share = 0;
    /// The shares of jobs that are set aside half way, that have to be done twice, and before which the operator taps
    /// a wrong row and takes that back.
    double pause_share = 0;
    double rework_share = 0;
    double slip_share = 0;
    /// Means of exponential distributions. A gap of zero turns its kind off.
    Seconds arrival_gap = 0;
    Seconds breakdown_gap = 0;
    Seconds repair_time = kHour;
    Seconds sick_gap = 0;
    /// No order arrives later.
    Time last_arrival = kNever;

    [[nodiscard]] Seconds actual_work(const OperationKey& operation, Seconds planned) const;

    /// Whole pieces, and never the last one.
    [[nodiscard]] double scrap(const OperationKey& operation, double quantity) const;

    /// For how long the operator is called away from it. Zero if not at all.
    [[nodiscard]] Seconds pause(const OperationKey& operation) const;
    [[nodiscard]] bool needs_rework(const OperationKey& operation) const;
    [[nodiscard]] Slip slip(const OperationKey& operation) const;

    [[nodiscard]] Breakdown breakdown(const std::string& machine, std::uint64_t number) const;
    /// The time for which a person stays well before the sick day with this number.
    [[nodiscard]] Seconds health(const std::string& person, std::uint64_t number) const;
    [[nodiscard]] Arrival arrival(std::uint64_t number, std::size_t model_count) const;
};

}  // namespace takt::simulation
