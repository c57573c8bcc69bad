#pragma once

#include <memory>
#include <optional>
#include <string>

#include "core/model/working_time.h"
#include "daemon/simulator/disturbances.h"
#include "daemon/simulator/order_book.h"
#include "takt/v1/dispatch.pb.h"
#include "takt/v1/event.pb.h"

namespace takt::simulation {

/// The open time of the setups and the work that have begun.
struct MachineHours {
    Seconds setup = 0;
    Seconds work = 0;
};

/// One simulated machine and its operator. Things happen to it (work ends, it breaks, it is repaired), and the
/// operator acts (sets up for the first entry of the list, starts it).
class Station {
public:
    /// The book and the disturbances must outlive the station.
    Station(std::string machine, std::shared_ptr<const WorkingTime> hours, OrderBook& book,
            const Disturbances& disturbances, Time now);

    /// For a machine that is already broken when the simulation begins.
    void stay_down_until(Time repaired) { repaired_ = repaired; }

    /// Takes up running work that the list shows, and drops running work that it no longer has.
    void follow(v1::DispatchList list, Time now);

    [[nodiscard]] bool has_work() const { return run_ || next_entry() != nullptr; }
    /// True unless the list has come, is shorter than `longest_list`, and lacks the operation.
    [[nodiscard]] bool may_have(const OperationKey& operation, std::int64_t longest_list) const;
    [[nodiscard]] const MachineHours& machine_hours() const { return machine_hours_; }
    [[nodiscard]] Time next_opening(Time now) const { return hours_->run(now, 1).start; }

    /// kNever if there is none. `happen` and `act` are for exactly these instants.
    [[nodiscard]] Time next_change() const;
    [[nodiscard]] Time next_action(Time now) const;
    v1::Event happen(Time now);
    v1::Event act(Time now);

private:
    struct Run {
        OperationKey operation;
        double quantity = 0;
        /// The work that was left at `since`.
        Seconds remaining = 0;
        Time since = 0;
        /// The operator counts the pieces once, when this much work is left. Zero once that is done.
        Seconds count_at = 0;
    };

    [[nodiscard]] const v1::DispatchEntry* next_entry() const;
    [[nodiscard]] bool needs_setup(const v1::DispatchEntry& entry) const;
    [[nodiscard]] Seconds open_time(Time from, Time to) const {
        return hours_->worked_by(to) - hours_->worked_by(from);
    }
    /// When the pieces are counted, or else when the work ends.
    [[nodiscard]] Time next_report() const;

    void take_up(const v1::DispatchEntry& entry, Seconds work, Time now);
    void draw_breakdown(Time now);
    v1::Event report(Time now);
    v1::Event break_down(Time now);
    v1::Event come_back(Time now);
    [[nodiscard]] v1::Event status(v1::MachineState::State state) const;

    std::string machine_;
    std::shared_ptr<const WorkingTime> hours_;
    OrderBook& book_;
    const Disturbances& disturbances_;

    v1::DispatchList list_;
    std::optional<OperationKey> setting_up_;
    std::optional<Run> run_;
    MachineHours machine_hours_;

    std::uint64_t breakdown_count_ = 0;
    Breakdown breakdown_;
    Time breaks_ = kNever;
    /// Set while the machine is down.
    std::optional<Time> repaired_;
};

}  // namespace takt::simulation
