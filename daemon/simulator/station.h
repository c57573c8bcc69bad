#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/model/working_time.h"
#include "daemon/simulator/disturbances.h"
#include "daemon/simulator/order_book.h"
#include "daemon/simulator/staff.h"
#include "takt/v1/dispatch.pb.h"
#include "takt/v1/event.pb.h"

namespace takt::simulation {

/// The open time of the setups and the work that have begun.
struct MachineHours {
    Seconds setup = 0;
    Seconds work = 0;
};

/// One simulated machine and its operator. Things happen to it (work ends, it breaks, it is repaired), and the
/// operator acts (sets up for the first job of the list, starts it). A job is one entry, or all those of a load.
class Station {
public:
    /// The book, the staff and the disturbances must outlive the station.
    Station(std::string machine, std::shared_ptr<const WorkingTime> hours, OrderBook& book, Staff& staff,
            const Disturbances& disturbances, Time now);

    /// For a machine that is already broken when the simulation begins.
    void stay_down_until(Time repaired) { repaired_ = repaired; }

    /// Takes up running work that the list shows, and drops running work that it no longer has.
    void follow(v1::DispatchList list, Time now);
    /// After the list or the staff has changed: lays the rest of the running work out anew.
    void review_hours(Time now);

    [[nodiscard]] bool has_work() const { return run_ || next_entry() != nullptr; }
    /// True unless the list has come, is shorter than `longest_list`, and lacks the operation.
    [[nodiscard]] bool may_have(const OperationKey& operation, std::int64_t longest_list) const;
    [[nodiscard]] const MachineHours& machine_hours() const { return machine_hours_; }
    [[nodiscard]] Time next_opening(Time now) const { return hours_->run(now, 1).start; }

    /// kNever if there is none. `happen` and `act` are for exactly these instants.
    [[nodiscard]] Time next_change() const;
    [[nodiscard]] Time next_action(Time now) const;
    void happen(Time now, std::vector<v1::Event>& events);
    void act(Time now, std::vector<v1::Event>& events);

private:
    using Job = std::span<const v1::DispatchEntry* const>;

    /// A report of the pieces so far, which is due when this much work is left.
    struct Count {
        Seconds at = 0;
        double good = 0;
        double scrap = 0;
        bool sends_ahead = false;
        /// The job is then set aside, and the operator is away for so long.
        Seconds pause = 0;
    };
    struct Run {
        /// The first stands for all in times and people.
        std::vector<v1::DispatchEntry> lots;
        /// When the machine is open and the people are there.
        std::shared_ptr<const WorkingTime> hours;
        Seconds work = 0;
        /// The work that was left at `since`.
        Seconds remaining = 0;
        Time since = 0;
        /// The next is last.
        std::vector<Count> counts;
        /// If it overlaps the step before: the work on the pieces that come last.
        std::optional<Seconds> tail;
    };

    [[nodiscard]] const v1::DispatchEntry* next_entry() const;
    /// The entry, and those that follow it in its load.
    [[nodiscard]] std::vector<const v1::DispatchEntry*> job_of(const v1::DispatchEntry& first) const;
    [[nodiscard]] bool needs_setup(const v1::DispatchEntry& entry) const;
    [[nodiscard]] Uses uses_of(const v1::DispatchEntry& entry) const;
    /// The time from `from` on in which the entry's setup or its work advances.
    [[nodiscard]] std::shared_ptr<const WorkingTime> hours_of(const v1::DispatchEntry& entry, v1::Use::Phase phase,
                                                              Time from) const;
    [[nodiscard]] Seconds listed_time(const v1::DispatchEntry& entry, v1::Use::Phase phase, Time from, Time to) const;
    void work_until(Time now);
    /// When the pieces are counted, or else when the work ends.
    [[nodiscard]] Time next_report() const;

    void take_up(Job job, Seconds work, Time now);
    void plan_counts();
    void draw_breakdown(Time now);
    [[nodiscard]] v1::Event start_event(Job job) const;
    /// A report on the next row but one, and its undo.
    void slip(const v1::DispatchEntry& meant, Time now, std::vector<v1::Event>& events) const;
    v1::Event report_count(Time now);
    /// False if the job needs none. Otherwise it has been finished and reopened.
    bool send_back_for_rework(std::vector<v1::Event>& events);
    void end_run();
    void report_finish(Time now, std::vector<v1::Event>& events);
    v1::Event break_down(Time now);
    v1::Event come_back(Time now);
    [[nodiscard]] v1::Event status(v1::MachineState::State state) const;

    std::string machine_;
    std::shared_ptr<const WorkingTime> hours_;
    OrderBook& book_;
    Staff& staff_;
    const Disturbances& disturbances_;

    v1::DispatchList list_;
    std::optional<OperationKey> setting_up_;
    /// No plan keeps the setup of a paused job, so the operator has to know when it is done.
    Time set_up_at_ = 0;
    Time operator_back_at_ = kLongAgo;
    std::optional<Run> run_;
    MachineHours machine_hours_;

    std::uint64_t breakdown_count_ = 0;
    Breakdown breakdown_;
    Time breaks_ = kNever;
    /// Set while the machine is down.
    std::optional<Time> repaired_;
};

}  // namespace takt::simulation
