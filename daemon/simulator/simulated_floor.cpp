#include "daemon/simulator/simulated_floor.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/state/lookup.h"

namespace takt::simulation {
namespace {

constexpr Seconds kLongestSimulation = 3650 * kDay;
/// An errand may have begun this long before the simulation.
constexpr Seconds kLongestErrand = 366 * kDay;

Uses uses_of_errand(const Errand& errand) { return folding::uses_of(*errand.step, errand.option); }

/// The name under which the staff knows an errand, as it knows a job by its machine.
std::string post_of(const OperationKey& operation) {
    return fmt::format("\n{}\n{}\n{}\n{}", operation.order, operation.step, operation.lot, operation.part);
}

CalendarCache calendars_over(const v1::Plant& plant, Interval horizon) {
    CalendarCache calendars;
    calendars.open(plant, horizon);
    return calendars;
}

std::vector<std::string> none_or(const std::string& calendar) {
    return calendar.empty() ? std::vector<std::string>() : std::vector{calendar};
}

/// The same order under a new id, with all its dates `shift` later and nothing done yet.
v1::Order repeat_order(v1::Order order, std::string id, Seconds shift) {
    order.set_id(std::move(id));
    order.clear_progress();
    order.clear_pins();
    order.clear_after();
    order.clear_hold();
    const auto postpone = [shift](google::protobuf::Timestamp* time) { time->set_seconds(time->seconds() + shift); };
    if (order.has_release()) postpone(order.mutable_release());
    if (order.has_due()) postpone(order.mutable_due());
    if (order.has_deadline()) postpone(order.mutable_deadline());
    if (order.has_promised()) postpone(order.mutable_promised());
    for (v1::Step& step : *order.mutable_steps()) {
        if (step.has_release()) postpone(step.mutable_release());
    }
    return order;
}

}  // namespace

SimulatedFloor::SimulatedFloor(v1::Scenario scenario, Time start, const Disturbances& disturbances)
    : scenario_(std::move(scenario)),
      disturbances_(disturbances),
      now_(start),
      horizon_(start + kLongestSimulation),
      calendars_(calendars_over(scenario_.plant(), {start - kLongestErrand, horizon_})),
      book_(scenario_.plant()),
      staff_(scenario_, calendars_, disturbances_, start) {
    if (!scenario_.has_now()) *scenario_.mutable_now() = to_timestamp(start);
    if (std::ranges::any_of(scenario_.materials(), &v1::Material::has_lead_time)) buyer_.emplace(scenario_);
    for (const v1::Machine& machine : scenario_.plant().machines()) {
        Intervals maintenance;
        std::optional<Time> repaired;
        for (const v1::Downtime& downtime : scenario_.downtimes()) {
            if (downtime.machine() != machine.id()) continue;
            if (downtime.breakdown()) {
                repaired = std::max(start, to_time(downtime.end()));
            } else {
                maintenance.push_back({to_time(downtime.start()), to_time(downtime.end())});
            }
        }
        auto hours = calendars_.working_time(none_or(machine.calendar()), merged(std::move(maintenance)));
        Station& station =
            stations_.try_emplace(machine.id(), machine.id(), std::move(hours), book_, staff_, disturbances_, start)
                .first->second;
        if (repaired) station.stay_down_until(*repaired);
    }
    for (const v1::Order& order : scenario_.orders()) book_.add(order);
    take_errands();
    draw_arrival();
}

void SimulatedFloor::follow(v1::DispatchList list) {
    if (list.outside()) {
        outside_ = std::move(list);
        for (Errand& errand : errands_) follow_listed_times(errand);
    } else if (const auto found = stations_.find(list.machine()); found != stations_.end()) {
        found->second.follow(std::move(list), now_);
    }
}

Time SimulatedFloor::next_instant() const {
    Time next = std::min(arrives_, staff_.next_sick_day());
    for (const Errand& errand : errands_) next = std::min(next, errand_instant(errand));
    for (const auto& [machine, station] : stations_) {
        next = std::min({next, station.next_change(), station.next_action(now_)});
    }
    return next;
}

std::vector<v1::Event> SimulatedFloor::advance(Time until) {
    std::vector<v1::Event> events;
    // The first purchases come before any work.
    if (buyer_) buyer_->follow(events, now_);
    if (events.empty()) {
        events = next_events(until);
        if (buyer_) buyer_->follow(events, now_);
    }
    for (v1::Event& event : events) *event.mutable_time() = to_timestamp(now_);
    return events;
}

std::vector<v1::Event> SimulatedFloor::next_events(Time until) {
    take_unlisted_errands();
    now_ = std::max(now_, std::min({next_instant(), until, horizon_}));
    std::vector<v1::Event> events;
    for (auto& [machine, station] : stations_) {
        if (station.next_change() <= now_) station.happen(now_, events);
    }
    if (staff_.next_sick_day() <= now_) {
        events.push_back(staff_.fall_sick(now_));
        for (auto& [machine, station] : stations_) station.review_hours(now_);
    }
    run_errands(events);
    if (arrives_ <= now_) events.push_back(admit_arrival());
    take_errands();

    // What has just happened may change the lists, so the operators wait for those.
    if (events.empty()) {
        for (auto& [machine, station] : stations_) {
            if (station.next_action(now_) <= now_) station.act(now_, events);
        }
    }
    return events;
}

void SimulatedFloor::take_unlisted_errands() {
    take_errands([this](const OperationKey& operation, const v1::Step& step) {
        return std::ranges::none_of(step.options(), [&](const v1::Option& option) {
            const auto station = stations_.find(option.machine());
            return station != stations_.end() &&
                   station->second.may_have(operation, dispatch_length_of(scenario_.plant().policy()));
        });
    });
}

void SimulatedFloor::take_errands(const IsUnlisted& is_unlisted) {
    for (Errand& errand : book_.take_errands(now_, is_unlisted)) {
        errand.work = disturbances_.actual_work(errand.operation, errand.work);
        const Interval run =
            calendars_.working_time(none_or(errand.option->calendar()), {})->run(errand.start, errand.work);
        if (!errand.started) errand.start = run.start;
        errand.end = run.end;
        follow_listed_times(errands_.emplace_back(std::move(errand)));
    }
}

void SimulatedFloor::follow_listed_times(Errand& errand) const {
    if (errand.started || uses_of_errand(errand).empty()) return;
    const auto& entries = outside_.entries();
    const auto listed = std::ranges::find(entries, errand.operation, OperationKey::of<v1::DispatchEntry>);
    errand.listed = listed != entries.end() ? std::optional(*listed) : std::nullopt;
}

Time SimulatedFloor::errand_instant(const Errand& errand) const {
    if (errand.started) return errand.end;
    const Uses uses = uses_of_errand(errand);
    if (uses.empty()) return errand.start;
    if (!errand.listed) return kNever;
    const Time start = std::max({now_, errand.start, to_time(errand.listed->start())});
    return staff_.are_free(*errand.listed, uses, v1::Use::RUN, start) ? start : kNever;
}

void SimulatedFloor::take_people(Errand& errand, v1::Started& started) {
    const Uses uses = uses_of_errand(errand);
    const Interval period{now_, horizon_};
    const Intervals open = calendars_.working_time(none_or(errand.option->calendar()), {})->within(period);
    const WorkingTime served(staff_.served_time(*errand.listed, uses, v1::Use::RUN, open, period));
    errand.end = errand.work > 0 ? served.run(now_, errand.work).end : now_;
    staff_.hold(post_of(errand.operation), *errand.listed, uses);
    for (const std::string& id : Staff::crew_of(*errand.listed, uses)) started.add_resources(id);
}

void SimulatedFloor::run_errands(std::vector<v1::Event>& events) {
    for (auto errand = errands_.begin(); errand != errands_.end();) {
        if (errand_instant(*errand) > now_) {
            ++errand;
        } else if (!errand->started) {
            errand->started = true;
            v1::Started& started = *events.emplace_back().mutable_started();
            errand->operation.write_to(started);
            started.set_route(errand->route);
            started.set_option(errand->option->id());
            if (errand->step->has_split()) started.set_quantity(errand->quantity);
            if (errand->listed) take_people(*errand, started);
        } else {
            v1::Finished& finished = *events.emplace_back().mutable_finished();
            errand->operation.write_to(finished);
            if (errand->step->has_yield()) finished.set_scrap(planned_scrap(*errand->step, errand->quantity));
            book_.finish(errand->operation, errand->quantity, finished.scrap(), now_);
            staff_.release(post_of(errand->operation));
            errand = errands_.erase(errand);
        }
    }
}

void SimulatedFloor::draw_arrival() {
    const Arrival arrival = disturbances_.arrival(arrival_count_++, scenario_.orders_size());
    arrival_model_ = arrival.model;
    arrives_ =
        arrival.after < kNever && now_ + arrival.after <= disturbances_.last_arrival ? now_ + arrival.after : kNever;
}

v1::Event SimulatedFloor::admit_arrival() {
    std::string id;
    do {
        id = "NEW-" + std::to_string(++last_order_number_);
    } while (book_.knows(id));
    v1::Event event;
    *event.mutable_order() =
        repeat_order(scenario_.orders(static_cast<int>(arrival_model_)), id, now_ - to_time(scenario_.now()));
    book_.add(event.order());
    draw_arrival();
    return event;
}

Time SimulatedFloor::next_opening() const {
    Time opening = horizon_;
    for (const auto& [machine, station] : stations_) opening = std::min(opening, station.next_opening(now_));
    return opening;
}

bool SimulatedFloor::is_finished() const {
    return arrives_ >= kNever && errands_.empty() && !book_.awaits_lists() &&
           std::ranges::none_of(stations_, [](const auto& named) { return named.second.has_work(); });
}

MachineHours SimulatedFloor::machine_hours() const {
    MachineHours total;
    for (const auto& [machine, station] : stations_) {
        total.setup += station.machine_hours().setup;
        total.work += station.machine_hours().work;
    }
    return total;
}

Seconds steady_arrival_gap(const v1::Scenario& scenario, Time now) {
    Time last_due = now;
    for (const v1::Order& order : scenario.orders()) last_due = std::max(last_due, to_time(order.due()));
    return last_due > now ? std::max<Seconds>(1, (last_due - now) / scenario.orders_size()) : 0;
}

}  // namespace takt::simulation
