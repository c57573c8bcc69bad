#include "daemon/service/board_view.h"

#include <algorithm>
#include <set>
#include <utility>

#include "core/check/profile.h"
#include "core/model/defaults.h"
#include "core/model/quantities.h"
#include "core/planner/explain/uses.h"
#include "daemon/service/order_status_builder.h"
#include "daemon/service/step_finder.h"

namespace takt {
namespace {

/// The chart shows closed time this far past the plan, where a planner may want to drop work.
constexpr Seconds kShownPastPlan = 14 * kDay;

void write_feeding_lot(const FeedingLot& lot, v1::Operation& row) {
    const v1::Progress& fact = *lot.fact;
    row.set_order(lot.order->id());
    row.set_step(fact.step());
    row.set_lot(lot_of(fact));
    row.set_machine(fact.machine());
    if (fact.has_good()) row.set_quantity(fact.good());
    for (google::protobuf::Timestamp* time :
         {row.mutable_setup_start(), row.mutable_setup_end(), row.mutable_start()}) {
        *time = fact.has_start() ? fact.start() : fact.end();
    }
    *row.mutable_end() = fact.end();
    row.mutable_leave()->set_seconds(lot.until);
}

void write_closed_time(checking::OpenHours* hours, checking::Span period,
                       google::protobuf::RepeatedPtrField<v1::Period>& gaps) {
    if (hours == nullptr) return;
    const checking::Span shown{period.start - kDay, period.end + kShownPastPlan};
    checking::Spans open;
    checking::Spans closed;
    hours->append_within(shown, open);
    checking::append_outside(shown, open, closed);
    for (const auto [start, end] : closed) {
        v1::Period& gap = *gaps.Add();
        gap.mutable_start()->set_seconds(start);
        gap.mutable_end()->set_seconds(end);
    }
}

void write_lane(const v1::Machine& machine, const PlanRows& rows, checking::PlantIndex& plant, StepFinder& steps,
                checking::Span period, v1::BoardView::MachineLane& lane) {
    lane.set_id(machine.id());
    lane.set_name(machine.name());
    lane.set_calendar(machine.calendar());
    lane.set_group(machine.group());
    if (machine.has_load()) lane.set_capacity(machine.load().capacity());
    for (const v1::Downtime& downtime : rows.scenario().downtimes()) {
        if (downtime.machine() == machine.id()) *lane.add_downtimes() = downtime;
    }
    const checking::MachineEntry* entry = plant.machine(machine.id());
    write_closed_time(entry->hours, period, *lane.mutable_closed());
    const auto open_within = [&](Time start, Time end) {
        const checking::Span span{std::max(start, period.start), end};
        return static_cast<double>(
            checking::length_of(plant.working_time(entry, v1::Step::default_instance(), v1::Use::RUN, span)));
    };
    lane.set_open(open_within(period.start, period.end));
    for (std::uint32_t load = 0; const v1::Operation* row : rows.on_machine(machine.id())) {
        if (std::exchange(load, row->load()) == row->load() && load != 0) continue;
        lane.set_setup(lane.setup() + open_within(to_time(row->setup_start()), to_time(row->setup_end())));
        const v1::Step* step = to_time(row->leave()) > to_time(row->end()) ? steps.step_of(*row) : nullptr;
        const bool feeds = step != nullptr && step->feeds_next();
        lane.set_work(lane.work() + open_within(to_time(row->start()), to_time(feeds ? row->leave() : row->end())));
    }
    if (lane.has_feeding()) lane.set_work(lane.work() + open_within(period.start, to_time(lane.feeding().leave())));
}

bool has_lane(const v1::Resource& resource) {
    return is_person(resource) || resource.mounted() || !resource.name().empty();
}

/// `in_use` is the resource's curve.
void write_lane(const checking::ResourceEntry& entry, const Attendance& attendance, const Profile::Curve& in_use,
                checking::Span period, v1::BoardView::ResourceLane& lane) {
    const v1::Resource& resource = *entry.resource;
    lane.set_id(resource.id());
    lane.set_name(resource.name());
    *lane.mutable_skills() = resource.skills();
    lane.set_capacity(capacity_of(resource));
    write_closed_time(entry.hours, period, *lane.mutable_closed());
    const auto time_at_work = [&](Time start, Time end) {
        const checking::Span span{std::max(start, period.start), std::min(end, period.end)};
        return span.start >= span.end ? 0
                                      : static_cast<double>(checking::length_of(Attendance::at_work(entry, {span})));
    };
    double open = capacity_of(resource) * time_at_work(period.start, period.end);
    for (const v1::Downtime* absence : attendance.absences_of(resource)) {
        *lane.add_absences() = *absence;
        open -= absence->amount() * time_at_work(to_time(absence->start()), to_time(absence->end()));
    }
    lane.set_open(std::max(0.0, open));
    for (std::size_t at = 1; at < in_use.size(); ++at) {
        lane.set_work(lane.work() +
                      in_use[at - 1].quantity * static_cast<double>(in_use[at].time - in_use[at - 1].time));
    }
}

void write_details(const PlanRows& rows, const Profile& profile, const checking::PlantIndex& plant, StepFinder& steps,
                   v1::BoardView& view) {
    for (const v1::Operation& row : rows.schedule().operations()) {
        const std::size_t index = view.details_size();
        v1::BoardView::OperationDetail& detail = *view.add_details();
        if (index < profile.operations.size()) {
            detail.set_waiting(to_time(row.start()) - profile.operations[index].ready);
            detail.set_transfer_in(profile.operations[index].transfer_in);
            detail.set_transfer_out(profile.operations[index].transfer_out);
        }
        const v1::Step* step = steps.step_of(row);
        if (step == nullptr || row.auxiliary()) continue;
        detail.set_feeds_next(step->feeds_next());
        const v1::Option* option = find_option(*step, row.machine(), row.option());
        if (row.load() != 0) {
            detail.set_size(
                size_in_load(option != nullptr ? *option : v1::Option::default_instance(), quantity_of(row)));
            if (rows.load_of(row).front() != &row) continue;
        }
        for_each_use(*step, option, [&](std::uint32_t number, const v1::Use& use) {
            const checking::ResourceEntry* entry = plant.resource(use.resource());
            const checking::Span span = span_of_use(use, *step, row);
            if (entry == nullptr || !has_lane(*entry->resource) || span.start >= span.end) return;
            v1::Assignment& hold = *detail.add_holds();
            hold.set_use(number);
            hold.set_resource(use.resource());
            hold.mutable_start()->set_seconds(span.start);
            hold.mutable_end()->set_seconds(span.end);
        });
    }
}

void write_steps(const v1::Plant& plant, const OrderRows& order, v1::BoardView::OrderLine& line) {
    for (const Routing routing : routings_of(plant, *order.order)) {
        if (order.rows.empty() || routing.route->id() != order.rows.front()->route()) continue;
        const Steps& steps = *routing.steps;
        const Predecessors predecessors(steps);
        for (int position = 0; position < steps.size(); ++position) {
            v1::BoardView::StepOutline& outline = *line.add_steps();
            outline.set_id(steps[position].id());
            outline.set_name(steps[position].name());
            for (const v1::Option& option : steps[position].options()) outline.add_machines(option.machine());
            for (const int before : predecessors[position]) outline.add_after(steps[before].id());
        }
        return;
    }
}

void write_order_line(const v1::Order& order, const PlanRows& rows, OrderStatusBuilder& statuses,
                      v1::BoardView::OrderLine& line) {
    *line.mutable_status() = statuses.status_of(order);
    const Chain chain = statuses.explain(*line.mutable_status());
    for (const ChainLink& link : chain) link.write(*line.add_why());
    for (const ChainLink& wait : main_waits_of(chain)) wait.write(*line.add_waits());
    line.set_product(order.product());
    line.set_family(order.family());
    if (order.has_deadline()) *line.mutable_deadline() = order.deadline();
    if (!order.labels().empty()) *line.mutable_labels() = order.labels();
    line.set_quantity(quantity_of(order));
    line.set_weight(weight_of(order));
    if (order.has_release()) *line.mutable_release() = order.release();
    *line.mutable_pins() = order.pins();
    for (const v1::Progress& fact : order.progress()) {
        if (is_running(fact)) *line.add_running() = fact;
    }
    write_steps(rows.scenario().plant(), rows.of_order(order.id()), line);
}

/// An order is needed when one that comes after it is to start, plus the time that this one has to spare, or less the
/// time by which it is late. The lines stand in the order of the book.
void write_needs(const PlanRows& rows, v1::BoardView& view) {
    ById<v1::BoardView::OrderLine*> lines;
    std::vector<std::pair<Time, const v1::Order*>> parents;
    for (int index = 0; const v1::Order& order : rows.scenario().orders()) {
        lines[order.id()] = view.mutable_orders(index++);
        if (order.after().empty() || rows.of_order(order.id()).rows.empty()) continue;
        Time start = kNever;
        for (const v1::Operation* row : rows.of_order(order.id()).rows) start = std::min(start, to_time(row->start()));
        parents.emplace_back(start, &order);
    }
    // Latest first, so that an order's own need is known before it is handed down.
    std::ranges::stable_sort(parents, std::greater(), &std::pair<Time, const v1::Order*>::first);
    for (const auto& [start, parent] : parents) {
        const v1::BoardView::OrderLine& own = *lines.at(parent->id());
        const Time date = std::min(first_date_of(*parent), own.has_needed_by() ? to_time(own.needed_by()) : kNever);
        const Time needed = date < kNever ? start + date - to_time(rows.of_order(parent->id()).last()->end()) : start;
        for (const std::string& id : parent->after()) {
            v1::BoardView::OrderLine* const* child = find_in(lines, id);
            if (child == nullptr || ((*child)->has_needed_by() && to_time((*child)->needed_by()) <= needed)) continue;
            (*child)->set_needed_for(parent->id());
            (*child)->mutable_needed_by()->set_seconds(needed);
        }
    }
}

void write_curve(const std::string& id, const Profile::Curve& levels, double limit, v1::BoardView::Curve& curve) {
    curve.set_id(id);
    curve.set_limit(limit);
    for (const auto [time, quantity] : levels) {
        curve.add_times(time);
        curve.add_levels(quantity);
    }
}

}  // namespace

v1::BoardView board_view(const v1::Scenario& state, const v1::Schedule& plan) {
    v1::BoardView view;
    *view.mutable_schedule() = plan;
    view.mutable_frozen_until()->set_seconds(to_time(plan.now()) + frozen_of(state.plant().policy()));
    const PlanRows rows(state, plan);
    OrderStatusBuilder statuses(rows);
    const Profile profile = profile_of(state, plan);
    checking::PlantIndex plant(state);
    StepFinder steps(rows, plant);
    const ById<FeedingLot> feeding = feeding_lots(rows);
    for (int index = 0; index < std::ssize(profile.machines); ++index) {
        v1::BoardView::MachineLane& lane = *view.add_machines();
        const v1::Machine& machine = state.plant().machines(index);
        if (const FeedingLot* lot = find_in(feeding, machine.id()); lot != nullptr && lot->until != kNever)
            write_feeding_lot(*lot, *lane.mutable_feeding());
        write_lane(machine, rows, plant, steps, profile.period, lane);
        write_curve("", profile.machines[index].queue, 0, *lane.mutable_queue());
    }
    write_details(rows, profile, plant, steps, view);
    const Attendance attendance(state, plant);
    for (const v1::Order& order : state.orders()) write_order_line(order, rows, statuses, *view.add_orders());
    write_needs(rows, view);
    for (int index = 0; index < std::ssize(profile.resources); ++index) {
        const v1::Resource& resource = state.plant().resources(index);
        if (has_lane(resource)) {
            write_lane(*plant.resource(resource.id()), attendance, profile.resources[index], profile.period,
                       *view.add_resource_lanes());
        } else {
            write_curve(resource.id(), profile.resources[index], capacity_of(resource), *view.add_resources());
        }
    }
    for (int index = 0; index < std::ssize(profile.stocks); ++index) {
        const v1::Material& material = state.materials(index);
        v1::BoardView::Curve& curve = *view.add_stocks();
        write_curve(material.id(), profile.stocks[index], material.safety_stock(), curve);
        if (material.has_max_stock()) curve.set_maximum(material.max_stock());
    }
    std::set<std::string_view> products;
    for (const v1::Route& route : state.plant().routes()) {
        if (products.insert(route.product()).second) view.add_products(route.product());
    }
    return view;
}

}  // namespace takt
