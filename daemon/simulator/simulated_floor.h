#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "daemon/simulator/buyer.h"
#include "daemon/simulator/disturbances.h"
#include "daemon/simulator/order_book.h"
#include "daemon/simulator/station.h"
#include "takt/v1/dispatch.pb.h"
#include "takt/v1/event.pb.h"
#include "takt/v1/scenario.pb.h"

namespace takt::simulation {

/// A simulated plant floor: dispatch lists and time go in, and events come out. It has no clock and no I/O.
///
/// Each machine works through its list, no sooner than the listed times and not before the parts have really come.
/// With no disturbances it therefore carries out a plan that stays as it is to the second. Work pauses while nobody is
/// there for it, and waits for people, moulds and tanks that other work still holds. Other resources, buffers and
/// materials are honoured only as far as the listed times honour them.
class SimulatedFloor {
public:
    /// Begins at `start`, in the state of a validated scenario. Arriving orders are modelled on the scenario's.
    SimulatedFloor(v1::Scenario scenario, Time start, const Disturbances& disturbances);
    SimulatedFloor(const SimulatedFloor&) = delete;
    SimulatedFloor& operator=(const SimulatedFloor&) = delete;

    /// Takes the lists of machines, and that of the work on no machine. One of a machine that the scenario does not
    /// have is ignored. A step that can do without a machine does so once the lists of all its machines lack it and are
    /// not cut short.
    void follow(v1::DispatchList list);

    /// Moves time on to the first instant at which there are events, or else to `until`. Only an event that an undo
    /// names has an id. Before the next call, the floor must be given the lists that reflect them.
    std::vector<v1::Event> advance(Time until);

    [[nodiscard]] Time now() const { return now_; }
    /// Calendars are laid out this far, and time goes no further.
    [[nodiscard]] Time horizon() const { return horizon_; }
    /// The first instant from now on at which some machine is open.
    [[nodiscard]] Time next_opening() const;
    /// No work is listed or under way, and no order will arrive.
    [[nodiscard]] bool is_finished() const;
    [[nodiscard]] const std::vector<Completion>& completions() const { return book_.completions(); }
    [[nodiscard]] MachineHours machine_hours() const;

private:
    [[nodiscard]] Time next_instant() const;
    std::vector<v1::Event> next_events(Time until);
    void take_errands(const IsUnlisted& is_unlisted = {});
    void take_unlisted_errands();
    /// Work that needs people or tools waits for its place in the list of the work on no machine.
    void follow_listed_times(Errand& errand) const;
    [[nodiscard]] Time errand_instant(const Errand& errand) const;
    void take_people(Errand& errand, v1::Started& started);
    void run_errands(std::vector<v1::Event>& events);
    void draw_arrival();
    v1::Event admit_arrival();

    v1::Scenario scenario_;
    Disturbances disturbances_;
    Time now_;
    Time horizon_;
    CalendarCache calendars_;
    OrderBook book_;
    Staff staff_;
    /// Only where something can be bought.
    std::optional<Buyer> buyer_;
    std::map<std::string, Station> stations_;
    std::vector<Errand> errands_;
    v1::DispatchList outside_;

    std::uint64_t arrival_count_ = 0;
    std::uint64_t last_order_number_ = 0;
    std::size_t arrival_model_ = 0;
    Time arrives_ = kNever;
};

/// The mean gap between arrivals that keeps up the scenario's load: as many orders again by its last due date.
/// Zero if no order is due after `now`.
Seconds steady_arrival_gap(const v1::Scenario& scenario, Time now);

}  // namespace takt::simulation
